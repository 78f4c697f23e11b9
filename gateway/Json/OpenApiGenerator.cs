using System.Text.Json;
using System.Text.Json.Nodes;
using Google.Protobuf.Reflection;
using Rumbo.Gateway.Vroom;

namespace Rumbo.Gateway.Json;

/// <summary>Generates an OpenAPI 3.1 document for the JSON routes, from the protos' descriptors and comments.</summary>
internal sealed class OpenApiGenerator
{
    public const string DocumentPath = "/openapi.json";

    // Protobuf represents a map as a list of entries, whose field 1 is the key and whose field 2 is the value.
    private const int MapValueFieldNumber = 2;

    // Proto3 has no required fields, so the comment of such a field ends with this sentence.
    private const string RequiredSentence = "Required.";

    private readonly ProtoComments comments = new();

    // This collects the schema of each message type when the type is first referenced.
    private readonly JsonObject schemas = [];

    public static string Generate(IEnumerable<JsonRoute> routes)
    {
        JsonObject document = new OpenApiGenerator().CreateDocument(routes);
        return document.ToJsonString(new JsonSerializerOptions { WriteIndented = true });
    }

    private static JsonObject CreateTypeSchema(string type, string? format = null)
    {
        var schema = new JsonObject { ["type"] = type };
        if (format is not null)
        {
            schema["format"] = format;
        }

        return schema;
    }

    private static JsonObject CreateEnumSchema(IEnumerable<string> names) =>
        new() { ["type"] = "string", ["enum"] = new JsonArray([.. names.Select(name => (JsonNode)name)]) };

    private static JsonObject CreateContent(string mediaType, JsonObject schema) =>
        new() { ["content"] = new JsonObject { [mediaType] = new JsonObject { ["schema"] = schema } } };

    private static JsonObject WithDescription(JsonObject node, string? description)
    {
        if (description is not null)
        {
            node["description"] = description;
        }

        return node;
    }

    private static bool IsPathParameter(JsonRoute route, FieldDescriptor field) =>
        route.Path.Contains("{" + field.Name + "}", StringComparison.Ordinal);

    private JsonObject CreateDocument(IEnumerable<JsonRoute> routes)
    {
        var paths = new JsonObject();
        foreach (JsonRoute route in routes)
        {
            paths[route.Path] ??= new JsonObject();
            paths[route.Path]![route.Verb.ToLowerInvariant()] = CreateOperation(route);
        }

        VroomOpenApi.AddPaths(paths);

        string version = typeof(OpenApiGenerator).Assembly.GetName().Version!.ToString(3);
        var bearerScheme = new JsonObject { ["type"] = "http", ["scheme"] = "bearer" };
        return new JsonObject
        {
            ["openapi"] = "3.1.1",
            ["info"] = new JsonObject { ["title"] = "Rumbo", ["version"] = version },

            // The empty alternative makes the key optional, because a gateway may have no keys.
            ["security"] = new JsonArray(new JsonObject { ["key"] = new JsonArray() }, new JsonObject()),
            ["paths"] = paths,
            ["components"] = new JsonObject
            {
                ["securitySchemes"] = new JsonObject { ["key"] = bearerScheme },
                ["schemas"] = schemas,
            },
        };
    }

    private JsonObject CreateOperation(JsonRoute route)
    {
        MethodDescriptor rpc = route.Rpc;
        bool isPost = route.Verb == "POST";
        IList<FieldDescriptor> fields = rpc.InputType.Fields.InDeclarationOrder();

        // A POST has no query parameters. It takes its fields either from the path or from the body.
        IEnumerable<JsonObject> parameters = fields
            .Where(field => IsPathParameter(route, field) || !isPost)
            .Select(field => CreateParameter(route, field));
        var operation = new JsonObject
        {
            ["operationId"] = $"{rpc.Service.Name}_{rpc.Name}",
            ["tags"] = new JsonArray(rpc.Service.Name),
            ["parameters"] = new JsonArray([.. parameters]),
            ["responses"] = CreateResponses(rpc),
        };

        if (isPost && !fields.Any(field => IsPathParameter(route, field)))
        {
            JsonObject requestBody = CreateContent("application/json", CreateReference(rpc.InputType));
            requestBody["required"] = true;
            operation["requestBody"] = requestBody;
        }

        return WithDescription(operation, comments.Find(rpc));
    }

    private JsonObject CreateParameter(JsonRoute route, FieldDescriptor field)
    {
        bool isInPath = IsPathParameter(route, field);
        var parameter = new JsonObject
        {
            ["name"] = field.JsonName,
            ["in"] = isInPath ? "path" : "query",
            ["required"] = isInPath,
            ["schema"] = CreateValueSchema(field),
        };
        return WithDescription(parameter, comments.Find(field));
    }

    private JsonObject CreateResponses(MethodDescriptor rpc)
    {
        string mediaType = rpc.IsServerStreaming ? "application/x-ndjson" : "application/json";
        string description = rpc.IsServerStreaming
            ? "A stream with one object on each line. If the call fails, the last line has only the field error."
            : "The response.";

        JsonObject success = CreateContent(mediaType, CreateReference(rpc.OutputType));
        JsonObject failure = CreateContent("application/json", CreateReference(Google.Rpc.Status.Descriptor));
        return new JsonObject
        {
            ["200"] = WithDescription(success, description),
            ["default"] = WithDescription(failure, "The request was refused, or the call failed."),
        };
    }

    /// <summary>Returns a reference to the schema of a message type, and adds that schema if it is missing.</summary>
    private JsonObject CreateReference(MessageDescriptor type)
    {
        if (!schemas.ContainsKey(type.Name))
        {
            // The schema is added before its fields are visited, so that a recursive type does not loop.
            var properties = new JsonObject();
            var schema = new JsonObject { ["type"] = "object", ["properties"] = properties };
            schemas[type.Name] = WithDescription(schema, comments.Find(type));

            foreach (FieldDescriptor field in type.Fields.InDeclarationOrder())
            {
                properties[field.JsonName] = WithDescription(CreateFieldSchema(field), comments.Find(field));
            }

            JsonNode[] requiredNames =
            [
                .. type.Fields.InDeclarationOrder().Where(IsRequired).Select(field => field.JsonName),
            ];
            if (requiredNames.Length > 0)
            {
                schema["required"] = new JsonArray(requiredNames);
            }
        }

        return new JsonObject { ["$ref"] = $"#/components/schemas/{type.Name}" };
    }

    private bool IsRequired(FieldDescriptor field) =>
        comments.Find(field)?.EndsWith(RequiredSentence, StringComparison.Ordinal) == true;

    private JsonObject CreateFieldSchema(FieldDescriptor field)
    {
        if (field.IsMap)
        {
            JsonObject valueSchema = CreateValueSchema(field.MessageType.Fields[MapValueFieldNumber]);
            return new JsonObject { ["type"] = "object", ["additionalProperties"] = valueSchema };
        }

        if (field.IsRepeated)
        {
            return new JsonObject { ["type"] = "array", ["items"] = CreateValueSchema(field) };
        }

        return CreateValueSchema(field);
    }

    /// <summary>Returns the schema of a single value of a field, following protobuf's JSON mapping.</summary>
    private JsonObject CreateValueSchema(FieldDescriptor field) =>
        field.FieldType switch
        {
            FieldType.String => CreateTypeSchema("string"),
            FieldType.Bool => CreateTypeSchema("boolean"),
            FieldType.Int32 => CreateTypeSchema("integer", "int32"),
            FieldType.Int64 => CreateTypeSchema("string", "int64"),
            FieldType.Double => CreateDoubleSchema(field),
            FieldType.Enum => CreateEnumSchema(field.EnumType.Values.Select(value => value.Name)),
            FieldType.Message => CreateMessageSchema(field.MessageType),
            _ => throw new NotSupportedException($"No schema for {field.FullName}."),
        };

    /// <summary>JSON writes an infinite number as a string. A field allows that if its comment mentions it.</summary>
    private JsonObject CreateDoubleSchema(FieldDescriptor field)
    {
        JsonObject numberSchema = CreateTypeSchema("number", "double");
        string comment = comments.Find(field) ?? "";
        if (!comment.Contains("Infinity", StringComparison.OrdinalIgnoreCase))
        {
            return numberSchema;
        }

        return new JsonObject { ["oneOf"] = new JsonArray(numberSchema, CreateEnumSchema(["Infinity", "-Infinity"])) };
    }

    private JsonObject CreateMessageSchema(MessageDescriptor type) =>
        type.FullName switch
        {
            "google.protobuf.Duration" => new JsonObject { ["type"] = "string", ["pattern"] = @"^-?\d+(\.\d+)?s$" },
            "google.protobuf.Timestamp" => CreateTypeSchema("string", "date-time"),
            "google.protobuf.Any" => CreateTypeSchema("object"),
            _ => CreateReference(type),
        };
}
