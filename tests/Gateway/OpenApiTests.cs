using Microsoft.OpenApi;
using Microsoft.OpenApi.Reader;
using Rumbo.Common;

namespace Rumbo.Tests.Gateway;

public sealed class OpenApiTests
{
    [Fact]
    public async Task The_document_is_valid_needs_no_key_and_has_every_route_and_comment()
    {
        await using TestHost service = await TestHost.StartServiceAsync();
        await using TestHost gateway = await TestHost.StartGatewayAsync(service, "Rumbo:ApiKeys:one=secret");

        string json = await gateway.Http.GetStringAsync("/openapi.json");

        ReadResult result = OpenApiDocument.Parse(json, "json");
        Assert.Empty(result.Diagnostic!.Errors);
        Assert.Empty(result.Diagnostic.Warnings);

        OpenApiDocument document = result.Document!;
        foreach (Family family in Family.All)
        {
            Assert.Contains($"/v1/{family.Name}:solve", document.Paths.Keys);
            Assert.Contains($"/v1/{family.Name}:streamSolve", document.Paths.Keys);
            Assert.Contains($"/v1/{family.Name}:validate", document.Paths.Keys);
        }

        IEnumerable<OpenApiOperation> operations = document.Paths.Values.SelectMany(path => path.Operations!.Values);
        Assert.All(operations, operation => Assert.NotEmpty(operation.Description ?? ""));

        IDictionary<string, IOpenApiSchema> properties = document
            .Components!
            .Schemas![nameof(ToursProblem)]
            .Properties!;
        IEnumerable<string> fieldNames = ToursProblem
            .Descriptor.Fields.InDeclarationOrder()
            .Select(field => field.JsonName);
        Assert.Equal(fieldNames, properties.Keys);
        Assert.All(properties.Values, property => Assert.NotEmpty(property.Description ?? ""));
    }

    [Theory]
    [InlineData(nameof(ToursSolveRequest), "problem")]
    [InlineData(nameof(ToursValidateRequest), "problem solution")]
    [InlineData(nameof(Stop), "id location")]
    [InlineData(nameof(CoveringVehicle), "id maxDuration")]
    [InlineData(nameof(BalancedProblem), "")]
    [InlineData(nameof(Travel), "")]
    public async Task A_field_is_marked_as_required_only_if_it_is_always_needed(string type, string expectedFields)
    {
        await using TestHost service = await TestHost.StartServiceAsync();
        await using TestHost gateway = await TestHost.StartGatewayAsync(service);

        string json = await gateway.Http.GetStringAsync("/openapi.json");

        IOpenApiSchema schema = OpenApiDocument.Parse(json, "json").Document!.Components!.Schemas![type];
        Assert.Equal(expectedFields, string.Join(' ', schema.Required?.Order().ToArray() ?? []));
    }
}
