using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using Rumbo.Cli.Servers;
using Rumbo.Common;
using Rumbo.Hosting;
using static Microsoft.Playwright.Assertions;

namespace Rumbo.Tests.Gateway.Dashboard;

/// <summary>
/// Drives the dashboard in a browser. Each test also fails on a script error, a violation of the content security
/// policy, or a request to any other server.
/// </summary>
[Collection(nameof(RunsAlone))]
[Trait(Traits.Needs, Traits.Tools)]
public sealed class DashboardTests(BrowserFixture browser) : IClassFixture<BrowserFixture>, IAsyncDisposable
{
    private const int MaxTabPresses = 30;

    private readonly ConcurrentQueue<string> pageErrors = [];
    private readonly CliRunner cli = new();
    private LocalServer server = null!;
    private IPage page = null!;

    private ILocator Picture => page.Locator("#picture > svg");

    [Fact]
    public async Task Each_example_is_solved_drawn_and_charted()
    {
        await OpenDashboardAsync();
        await SetTimeLimitAsync("0.4");

        foreach (Family family in Family.All)
        {
            await page.GetByLabel("Family").SelectOptionAsync(family.Name);
            await page.Locator("#start").ClickAsync();

            await Expect(page.Locator("#view-title")).ToContainTextAsync($"{family.Name}: ");
            await Expect(page.Locator("#state")).ToContainTextAsync("Ended. The plan");
            await Expect(Picture).ToHaveCountAsync(family == Family.Mip ? 0 : 1);
            await Expect(page.Locator("#chart .objective")).ToHaveAttributeAsync("d", new Regex("^M"));
        }

        await Expect(page.Locator("#runs li")).ToHaveCountAsync(Family.All.Count);
    }

    [Fact]
    public async Task A_dropped_table_is_redrawn_as_it_improves_and_can_be_stopped_and_downloaded()
    {
        await OpenDashboardAsync();

        // Both tables have markup in their ids, which the page must show as text.
        await DropCsvFileAsync("id,x,y\nd,0,0\n<img src=x>,one,1\n");
        await page.Locator("#start").ClickAsync();
        await Expect(page.Locator("#faults")).ToContainTextAsync("row 3, column \"x\": \"one\" is not a number");

        ToursProblem problem = ToursProblems.Scattered(2000, 1);
        IEnumerable<string> rows = problem.Stops.Select(stop => $"<b>{stop.Id};{stop.Location.X};{stop.Location.Y}");
        await DropCsvFileAsync(string.Join('\n', rows.Prepend("name;x;y")));
        await page.GetByLabel("--tours").FillAsync("3");
        await SetTimeLimitAsync("600");
        await page.Locator("#start").ClickAsync();
        await Expect(page.Locator("#notes")).ToContainTextAsync("The depot is \"<b>s1\"");

        string firstPictureText = (await Picture.TextContentAsync())!;
        await Expect(Picture).Not.ToHaveTextAsync(firstPictureText);
        await Expect(page.Locator("#state")).ToContainTextAsync("Running");

        await page.Locator("#stop").ClickAsync();
        await Expect(page.Locator("#state")).ToContainTextAsync("Stopped");

        string[] csvLines = await DownloadLinesAsync("CSV");
        string[] jsonLines = await DownloadLinesAsync("JSON");
        Assert.Equal(2000, csvLines.Length);
        Assert.Equal(3, ToursSolveResponse.Parser.ParseJson(jsonLines.Single()).Solution.Tours.Count);
        await Expect(page.Locator("b, img")).ToHaveCountAsync(0);
    }

    [Fact]
    public async Task A_click_on_the_front_chooses_the_plan()
    {
        await OpenDashboardAsync();
        await page.GetByLabel("Family").SelectOptionAsync("balanced");
        await SetTimeLimitAsync("0.5");
        await page.Locator("#start").ClickAsync();
        await Expect(page.Locator("#state")).ToContainTextAsync("Ended");
        int selectedPlan = await page.Locator("#choice").EvaluateAsync<int>("select => select.selectedIndex");
        int clickedPlan = selectedPlan == 0 ? 1 : 0;

        await page.Locator($"[data-plan='{clickedPlan}']").ClickAsync(new() { Force = true });

        await Expect(Picture).ToContainTextAsync($"plan {clickedPlan}", new() { IgnoreCase = true });
        string[] csvLines = await DownloadLinesAsync("CSV");
        Assert.All(csvLines.Skip(1), row => Assert.StartsWith($"{clickedPlan},", row));
    }

    [Fact]
    public async Task A_fleet_is_shown_with_its_costs_vehicles_and_unserved_customers()
    {
        BalancedProblem problem = new Formats.FleetSample().Problem;
        problem.Customers[^1].Id = "<b>piano";
        problem.Customers[^1].ClearPenalty();
        await OpenDashboardAsync();
        await page.GetByLabel("Family").SelectOptionAsync("balanced");
        await page.Locator("#files").SetInputFilesAsync(cli.Save("fleet.json", problem));
        await page.GetByLabel("--allow-unserved").CheckAsync();
        await SetTimeLimitAsync("0.3");

        await page.Locator("#start").ClickAsync();

        await Expect(page.Locator("#state")).ToContainTextAsync("Ended. The plan");
        await Expect(page.Locator("#choice")).ToContainTextAsync(new Regex(@"0: cost .* in penalties, .*1 unserved"));
        await Expect(Picture).ToContainTextAsync(new Regex(@"\d: van"));
        await Expect(page.Locator("#unserved-title")).ToBeVisibleAsync();
        await Expect(page.Locator("#unserved-list li")).ToContainTextAsync(new Regex("^<b>piano: .+"));
    }

    [Fact]
    public async Task An_error_is_cleared_when_a_later_plan_loads()
    {
        await OpenDashboardAsync();

        // The job's saved plan cannot be fetched, and the stream of its plans is held back until the page says so.
        var errorIsShown = new TaskCompletionSource();
        await page.RouteAsync(new Regex("/v1/jobs/[^/:]+$"), route =>
            route.FulfillAsync(new() { Status = 409, Body = """{"message": "The store is busy."}""" })
        );
        await page.RouteAsync(new Regex("plans=true"), async route =>
        {
            await errorIsShown.Task;
            await route.ContinueAsync();
        });
        await DropCsvFileAsync(
            string.Join('\n', Enumerable.Range(0, 2000).Select(n => $"s{n},{n},{n * n % 997}").Prepend("id,x,y"))
        );
        await SetTimeLimitAsync("600");
        await page.Locator("#start").ClickAsync();
        await Expect(page.Locator("#view-error")).ToHaveTextAsync("The store is busy.");

        errorIsShown.SetResult();

        await Expect(Picture).ToHaveCountAsync(1);
        await Expect(page.Locator("#view-error")).ToBeEmptyAsync();
    }

    [Fact]
    public async Task With_keys_the_page_asks_for_one_and_the_keyboard_alone_reaches_only_the_callers_solve()
    {
        await OpenDashboardAsync(("Rumbo:ApiKeys:ours", "our-secret"), ("Rumbo:ApiKeys:theirs", "their-secret"));
        using var channel = GrpcChannels.Create(server.Listeners.Grpc, Limits.Default);
        var client = new ToursService.ToursServiceClient(channel);
        ToursSolveRequest twoTours = ToursProblems.Scattered(30, 2).ToTimedRequest(600);
        ToursSolveRequest fiveTours = ToursProblems.Scattered(30, 5).ToTimedRequest(600);
        using var ourSolve = client.StreamSolve(twoTours, KeyTests.CreateAuthHeaders("our-secret"));
        using var theirSolve = client.StreamSolve(fiveTours, KeyTests.CreateAuthHeaders("their-secret"));
        await Task.WhenAll(ourSolve.ResponseStream.MoveNext(default), theirSolve.ResponseStream.MoveNext(default));

        await Expect(page.Locator("#key")).ToBeFocusedAsync();
        await page.Keyboard.TypeAsync("wrong\n");
        await Expect(page.Locator("#key-fault")).ToHaveTextAsync("That key was refused.");

        await page.Keyboard.TypeAsync("our-secret\n");
        await Expect(page.Locator("#runs button")).ToContainTextAsync("tours solve, running");

        await PressTabUntilARunHasFocusAsync();
        await page.Keyboard.PressAsync("Enter");
        await Expect(Picture).ToContainTextAsync(new Regex(@"2: \d+ stop"));
        await Expect(page.Locator("#runs li")).ToHaveCountAsync(1);
    }

    public async ValueTask DisposeAsync()
    {
        await page.Context.DisposeAsync();
        await server.DisposeAsync();
        cli.Dispose();
        Assert.Empty(pageErrors);
    }

    private async Task OpenDashboardAsync(params (string Setting, string Secret)[] apiKeys)
    {
        server = await StartServerAsync(apiKeys);
        string homeUrl = server.Listeners.Http.ToString();
        page = await browser.NewPageAsync();
        RecordPageErrors(homeUrl);

        IResponse response = (await page.GotoAsync(homeUrl))!;
        string policy = response.Headers["content-security-policy"];
        Assert.StartsWith("default-src 'none'", policy);
        Assert.DoesNotContain("unsafe", policy);

        // With keys, the page loads the families only after it has been given a key.
        if (apiKeys.Length == 0)
        {
            await Expect(page.Locator("#question")).Not.ToBeEmptyAsync();
        }
    }

    private Task<LocalServer> StartServerAsync((string Setting, string Secret)[] apiKeys)
    {
        var settings = new Dictionary<string, string?>
        {
            [Listeners.HttpSetting] = Listeners.LoopbackUrl(0),
            [Listeners.GrpcSetting] = Listeners.LoopbackUrl(0),
            ["Rumbo:Data"] = cli.Folder,
        };
        foreach ((string setting, string secret) in apiKeys)
        {
            settings[setting] = secret;
        }

        return LocalServer.ServeAsync(
            [
                new Rumbo.Tours.ToursService(),
                new Rumbo.Covering.CoveringService(),
                new Rumbo.Balanced.BalancedService(),
                new Rumbo.Distribution.DistributionService(),
                new Rumbo.Siting.SitingService(),
                new Rumbo.Exact.ExactService(),
            ],
            settings
        );
    }

    private void RecordPageErrors(string homeUrl)
    {
        page.PageError += (_, error) => pageErrors.Enqueue(error);
        page.Console += (_, message) =>
        {
            // The browser logs responses such as 400 and 401 as errors, and the tests cause those on purpose.
            bool isRefusedRequest = message.Text.Contains("with a status of 40");
            if (message.Type == "error" && !isRefusedRequest)
            {
                pageErrors.Enqueue(message.Text);
            }
        };
        page.Request += (_, request) =>
        {
            string url = request.Url.Replace("blob:", "");
            if (!url.StartsWith(homeUrl, StringComparison.Ordinal))
            {
                pageErrors.Enqueue(request.Url);
            }
        };
    }

    private Task SetTimeLimitAsync(string seconds) => page.GetByLabel("Seconds").First.FillAsync(seconds);

    private async Task PressTabUntilARunHasFocusAsync()
    {
        int pressCount = 0;
        while (await page.Locator("#runs button:focus").CountAsync() == 0)
        {
            Assert.True(pressCount < MaxTabPresses, "Tab never reaches the list.");
            await page.Keyboard.PressAsync("Tab");
            pressCount++;
        }
    }

    private async Task DropCsvFileAsync(string content)
    {
        const string CreateDataTransfer = """
            text => {
              const dataTransfer = new DataTransfer();
              dataTransfer.items.add(new File([text], 'monday.csv'));
              return dataTransfer;
            }
            """;
        IJSHandle handle = await page.EvaluateHandleAsync(CreateDataTransfer, content);
        await page.DispatchEventAsync("#drop", "drop", new { dataTransfer = handle });
    }

    private async Task<string[]> DownloadLinesAsync(string format)
    {
        IDownload download = await page.RunAndWaitForDownloadAsync(() =>
            page.GetByLabel($"Download {format}").ClickAsync()
        );
        return await File.ReadAllLinesAsync(await download.PathAsync());
    }
}
