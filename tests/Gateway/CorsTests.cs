using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.Playwright;
using Rumbo.Common;
using Rumbo.Gateway;
using Rumbo.Tests.Gateway.Dashboard;

namespace Rumbo.Tests.Gateway;

/// <summary>Tests calls from pages on other origins. An origin here is only the text of a header.</summary>
public sealed class CorsTests : GatewayTestBase
{
    private const string ListedOrigin = "https://app.example";
    private const string OriginsSetting = "Rumbo:AllowedOrigins=http://localhost:3000, HTTPS://App.example:443/";
    private const string AllowOriginHeader = "Access-Control-Allow-Origin";

    [Fact]
    public async Task By_default_no_other_origin_is_allowed()
    {
        using HttpResponseMessage response = await PostAsync(Gateway, ListedOrigin);

        Assert.Equal(HttpStatusCode.Forbidden, response.StatusCode);
        Assert.False(response.Headers.Contains(AllowOriginHeader));
    }

    [Theory]
    [InlineData(ListedOrigin, true)]
    [InlineData("http://localhost:3000", true)]
    [InlineData("http://localhost:3001", false)]
    [InlineData("http://app.example", false)]
    [InlineData("https://app.example.other.example", false)]
    [InlineData("null", false)]
    public async Task A_gateway_without_keys_serves_exactly_the_listed_origins(string origin, bool isAllowed)
    {
        await using TestHost gateway = await TestHost.StartGatewayAsync(Service, OriginsSetting);

        using HttpResponseMessage response = await PostAsync(gateway, origin);

        Assert.Equal(isAllowed ? HttpStatusCode.OK : HttpStatusCode.Forbidden, response.StatusCode);
        Assert.Equal(isAllowed, response.Headers.Contains(AllowOriginHeader));
    }

    [Fact]
    public async Task A_listed_origin_does_not_turn_off_the_check_of_the_host()
    {
        await using TestHost gateway = await TestHost.StartGatewayAsync(Service, OriginsSetting);
        gateway.Http.DefaultRequestHeaders.Host = "app.example";

        using HttpResponseMessage response = await PostAsync(gateway, ListedOrigin);

        Assert.Equal(HttpStatusCode.Forbidden, response.StatusCode);
    }

    [Theory]
    [InlineData("=*")]
    [InlineData("=https://*.example")]
    [InlineData("=app.example")]
    [InlineData("=https://app.example/planner")]
    [InlineData(":0=https://app.example")]
    public void A_value_that_is_not_a_list_of_origins_stops_the_start(string assignment)
    {
        var builder = WebApplication.CreateSlimBuilder([$"--Rumbo:AllowedOrigins{assignment}"]);

        var error = Assert.Throws<InvalidSettingException>(() => GatewayHost.Build(builder));

        Assert.StartsWith("Rumbo:AllowedOrigins must", error.Message);
    }

    private static async Task<HttpResponseMessage> PostAsync(TestHost gateway, string origin)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, "/v1/tours:solve");
        request.Headers.Add("Origin", origin);
        request.Content = new StringContent(TinyRequest.ToString());
        return await gateway.Http.SendAsync(request);
    }
}

/// <summary>Calls a gateway from a page in a real browser, which makes the preflight requests itself.</summary>
[Trait(Traits.Needs, Traits.Tools)]
public sealed class CorsBrowserTests(BrowserFixture browser) : GatewayTestBase, IClassFixture<BrowserFixture>
{
    private const string Script = """
        async ([gateway, json]) => {
          const post = (path, key, type, body) =>
            fetch(gateway + path, {
              method: 'POST',
              headers: { authorization: `Bearer ${key}`, 'content-type': type },
              body,
            });
          const solved = await post('v1/tours:solve', 'secret', 'application/json', json);
          const refused = await post('v1/tours:solve', 'wrong', 'application/json', json);
          const emptyMessage = new Uint8Array(5);
          const web = await post('rumbo.v1.ToursService/Solve', 'secret', 'application/grpc-web', emptyMessage);
          return `${(await solved.json()).summary.objective} ${refused.status} ${web.headers.get('grpc-status')}`;
        }
        """;

    [Fact]
    public async Task Only_a_listed_page_can_read_answers_and_errors_in_json_and_grpc_web()
    {
        await using TestHost gateway = await TestHost.StartGatewayAsync(
            Service,
            "Rumbo:ApiKeys:page=secret",
            $"Rumbo:AllowedOrigins={Service.Listeners.Http}"
        );
        string[] arguments = [$"{gateway.Listeners.Http}", TinyRequest.ToString()];
        IPage page = await browser.NewPageAsync();

        // The health probes of the other two hosts serve as pages on other origins.
        await page.GotoAsync($"{Service.Listeners.Http}healthz");
        string listedResult = await page.EvaluateAsync<string>(Script, arguments);
        await page.GotoAsync($"{Gateway.Listeners.Http}healthz");
        var unlistedError = await Assert.ThrowsAsync<PlaywrightException>(() => page.EvaluateAsync(Script, arguments));

        Assert.Equal("10 401 3", listedResult);
        Assert.Contains("Failed to fetch", unlistedError.Message);
    }
}
