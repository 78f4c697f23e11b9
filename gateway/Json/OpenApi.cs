using System.Text.Json;
using System.Text.Json.Nodes;
using Google.Protobuf.Reflection;

namespace Rumbo.Gateway.Json;

/// <summary>Describes the JSON routes in OpenAPI 3.1, from the contract's own descriptors and comments.</summary>
internal sealed class OpenApi
{
    public const string Path = "/openapi.json";

    private readonly ContractComments comments = new();
    private readonly JsonObject schemas = [];

    public static string Describe(IEnumerable<Route> routes)
    {
        (var api, var paths) = (new OpenApi(), new JsonObject());
        foreach (Route route in routes) (paths[route.Path] ??= new JsonObject())[route.Verb.ToLowerInvariant()] = api.Operation(route);
        return new JsonObject
        {
            ["openapi"] = "3.1.1",
            ["info"] = new JsonObject { ["title"] = "Rumbo", ["version"] = typeof(OpenApi).Assembly.GetName().Version!.ToString(3) },
            // A gateway without keys needs none.
            ["security"] = new JsonArray(new JsonObject { ["key"] = new JsonArray() }, new JsonObject()),
            ["paths"] = paths,
            ["components"] = new JsonObject
            {
                ["securitySchemes"] = new JsonObject { ["key"] = new JsonObject { ["type"] = "http", ["scheme"] = "bearer" } },
                ["schemas"] = api.schemas,
            },
        }.ToJsonString(new JsonSerializerOptions { WriteIndented = true });
    }

    private static JsonObject Typed(string type, string? format = null) =>
        format is null ? new() { ["type"] = type } : new() { ["type"] = type, ["format"] = format };

    private static JsonObject Described(JsonObject node, string? description)
    {
        if (description is not null) node["description"] = description;
        return node;
    }

    private static JsonObject Content(string mediaType, JsonObject schema) =>
        new() { ["content"] = new JsonObject { [mediaType] = new JsonObject { ["schema"] = schema } } };

    private JsonObject Operation(Route route)
    {
        MethodDescriptor rpc = route.Method;
        (bool isPost, bool isStream) = (route.Verb == "POST", rpc.IsServerStreaming);
        bool IsInPath(FieldDescriptor field) => route.Path.Contains($"{{{field.Name}}}", StringComparison.Ordinal);
        JsonNode Parameter(FieldDescriptor field) => Described(
            new()
            {
                ["name"] = field.JsonName,
                ["in"] = IsInPath(field) ? "path" : "query",
                ["required"] = IsInPath(field),
                ["schema"] = Value(field)
            },
            comments.Of(field));
        IList<FieldDescriptor> fields = rpc.InputType.Fields.InDeclarationOrder();
        var operation = new JsonObject
        {
            ["operationId"] = $"{rpc.Service.Name}_{rpc.Name}",
            ["tags"] = new JsonArray(rpc.Service.Name),
            ["parameters"] = new JsonArray([.. fields.Where(field => IsInPath(field) || !isPost).Select(Parameter)]),
            ["responses"] = new JsonObject
            {
                ["200"] = Described(
                    Content(isStream ? "application/x-ndjson" : "application/json", Reference(rpc.OutputType)),
                    isStream ? "One such object a line. An error in mid-stream is a last line with only the field error." : "The answer."),
                ["default"] = Described(Content("application/json", Reference(Google.Rpc.Status.Descriptor)), "A refusal or a failure."),
            },
        };
        if (isPost && !fields.Any(IsInPath))
        {
            (operation["requestBody"] = Content("application/json", Reference(rpc.InputType)))["required"] = true;
        }
        return Described(operation, comments.Of(rpc));
    }

    private JsonObject Reference(MessageDescriptor type)
    {
        if (!schemas.ContainsKey(type.Name))
        {
            var properties = new JsonObject();
            schemas[type.Name] = Described(new() { ["type"] = "object", ["properties"] = properties }, comments.Of(type));
            foreach (FieldDescriptor field in type.Fields.InDeclarationOrder())
            {
                JsonObject schema = field.IsMap
                    ? new() { ["type"] = "object", ["additionalProperties"] = Value(field.MessageType.Fields[2]) }
                    : field.IsRepeated ? new() { ["type"] = "array", ["items"] = Value(field) } : Value(field);
                properties[field.JsonName] = Described(schema, comments.Of(field));
            }
        }
        return new() { ["$ref"] = $"#/components/schemas/{type.Name}" };
    }

    private JsonObject Value(FieldDescriptor field) => field.FieldType switch
    {
        FieldType.String => Typed("string"),
        FieldType.Bool => Typed("boolean"),
        FieldType.Int32 => Typed("integer", "int32"),
        FieldType.Int64 => Typed("string", "int64"),
        FieldType.Double when comments.Of(field)?.Contains("Infinity", StringComparison.OrdinalIgnoreCase) == true => new()
        {
            ["oneOf"] = new JsonArray(
                Typed("number", "double"), new JsonObject { ["type"] = "string", ["enum"] = new JsonArray("Infinity", "-Infinity") }),
        },
        FieldType.Double => Typed("number", "double"),
        FieldType.Enum =>
            new() { ["type"] = "string", ["enum"] = new JsonArray([.. field.EnumType.Values.Select(value => (JsonNode)value.Name)]) },
        FieldType.Message => field.MessageType.FullName switch
        {
            "google.protobuf.Duration" => new() { ["type"] = "string", ["pattern"] = @"^-?\d+(\.\d+)?s$" },
            "google.protobuf.Timestamp" => Typed("string", "date-time"),
            "google.protobuf.Any" => Typed("object"),
            _ => Reference(field.MessageType),
        },
        _ => throw new NotSupportedException($"No schema for {field.FullName}."),
    };
}
