using System.Net;
using Rumbo.Gateway.Jobs;

namespace Rumbo.Tests.Gateway.Jobs;

/// <summary>The tests of the filters of <c>List</c>. Each store has a subclass.</summary>
public abstract class JobFilterTests : IAsyncLifetime
{
    private const string OtherCaller = "other";

    private TestHost service = null!;
    private TestHost gateway = null!;

    private protected CliRunner Cli { get; } = new();

    private JobRepository Repository => gateway.Get<JobRepository>();

    public async ValueTask InitializeAsync()
    {
        service = await TestHost.StartServiceAsync();
        gateway = await TestHost.StartGatewayAsync(service, await StartStoreAsync());
    }

    public async ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        await gateway.DisposeAsync();
        await service.DisposeAsync();
        StopStore();
        Cli.Dispose();
    }

    [Fact]
    public async Task The_pages_of_every_filter_hold_each_matching_job_of_the_caller_once_and_in_order()
    {
        List<JobRecord> records = await StoreMixedJobsAsync();
        var shortScans = new JobLister(Repository, maxScanCount: 4);
        var filters =
            from state in Enum.GetValues<JobState>()
            from family in new[] { "", "tours", "mip" }
            select new ListJobsRequest
            {
                State = state,
                Family = family,
                PageSize = 2,
            };

        foreach (ListJobsRequest filter in filters)
        {
            string[] expectedIds =
            [
                .. records
                    .Where(record => filter.State == JobState.Unspecified || record.State == filter.State)
                    .Where(record => filter.Family == "" || record.FamilyName == filter.Family)
                    .OrderByDescending(record => record.CreateTime)
                    .ThenByDescending(record => record.Id, StringComparer.Ordinal)
                    .Select(record => record.Id),
            ];

            var fullPages = await ReadPagesAsync(filter, request => gateway.Jobs.ListAsync(request).ResponseAsync);
            var shortPages = await ReadPagesAsync(filter, request => shortScans.ListAsync(request, caller: ""));

            Assert.Equal(expectedIds, fullPages.SelectMany(page => page));
            Assert.Equal(Math.Max(1, (expectedIds.Length + 1) / 2), fullPages.Count);
            Assert.Equal(expectedIds, shortPages.SelectMany(page => page));
        }
    }

    [Fact]
    public async Task A_request_id_finds_only_the_callers_own_job_and_combines_with_the_other_filters()
    {
        const string RequestId = "Monday & Ñ/1";
        Job job = await gateway.Jobs.SubmitAsync(new() { RequestId = RequestId, Tours = JobFixtures.TinyRequest });
        await gateway.Jobs.WaitForEndAsync(job);
        await gateway.Jobs.RunToEndAsync(JobFixtures.TinyRequest);
        string route = $"/v1/jobs?requestId={Uri.EscapeDataString(RequestId)}";

        ListJobsResponse found = await GetAsync($"{route}&state=JOB_STATE_SUCCEEDED&family=tours");
        ListJobsResponse foreign = await new JobLister(Repository).ListAsync(
            new() { RequestId = RequestId },
            OtherCaller
        );

        Assert.Equal(job.Id, Assert.Single(found.Jobs).Id);
        Assert.Empty(found.NextPageToken);
        Assert.Empty(foreign.Jobs);
        Assert.Empty((await GetAsync($"{route}&family=siting")).Jobs);
        Assert.Empty((await GetAsync("/v1/jobs?requestId=Monday")).Jobs);
        foreach (string query in new[] { "family=tour", "state=done", "state=99" })
        {
            using HttpResponseMessage refusal = await gateway.Http.GetAsync($"/v1/jobs?{query}");
            Assert.Equal(HttpStatusCode.BadRequest, refusal.StatusCode);
        }
    }

    [Fact]
    public async Task The_command_line_passes_each_filter_on()
    {
        await gateway.Jobs.RunToEndAsync(JobFixtures.TinyRequest);
        await gateway.Jobs.SubmitAsync(new() { RequestId = "endless", Tours = JobFixtures.EndlessRequest });

        Assert.Equal([""], await ListRequestIdsAsync("--state", "succeeded"));
        Assert.Equal(["endless"], await ListRequestIdsAsync("--request-id", "endless"));
        Assert.Empty(await ListRequestIdsAsync("--family", "siting"));

        async Task<IEnumerable<string>> ListRequestIdsAsync(string flag, string value)
        {
            string server = $"{gateway.Listeners.Grpc}";
            CliRunner.Result result = await Cli.RunAsync("jobs", "list", "--json", "--server", server, flag, value);
            return ListJobsResponse.Parser.ParseJson(result.Output).Jobs.Select(job => job.RequestId);
        }
    }

    /// <summary>Returns the settings that make a gateway use the store.</summary>
    private protected abstract Task<string[]> StartStoreAsync();

    private protected virtual void StopStore() { }

    /// <summary>Returns the job ids of each page.</summary>
    private static async Task<List<string[]>> ReadPagesAsync(
        ListJobsRequest filter,
        Func<ListJobsRequest, Task<ListJobsResponse>> list
    )
    {
        ListJobsRequest request = filter.Clone();
        List<string[]> pages = [];
        do
        {
            ListJobsResponse page = await list(request);
            pages.Add([.. page.Jobs.Select(job => job.Id)]);
            request.PageToken = page.NextPageToken;
        } while (request.PageToken != "");

        return pages;
    }

    /// <summary>
    /// Stores the same mix of jobs for two callers, and returns those of the anonymous one. Pairs of jobs share a
    /// creation time. The unfinished ones belong to a family that the gateway does not know, so it leaves them alone.
    /// </summary>
    private async Task<List<JobRecord>> StoreMixedJobsAsync()
    {
        JobState[] states = [.. Enum.GetValues<JobState>().Except([JobState.Unspecified])];
        DateTime now = DateTime.UtcNow;
        List<JobRecord> records = [];
        for (int index = 0; index < 25; index++)
        {
            JobState state = states[index / 2 % states.Length];
            bool hasEnded = state is not (JobState.Queued or JobState.Running);
            string knownFamily = index % 3 == 0 ? "siting" : "tours";
            foreach (string caller in new[] { "", OtherCaller })
            {
                JobRecord record = JobFixtures.CreateRecord(caller, hasEnded ? knownFamily : "later") with
                {
                    State = state,
                    CreateTime = now.AddSeconds(-(index / 2)),
                    EndTime = hasEnded ? now : null,
                };
                records.Add((await Repository.Store.TrySaveAsync(record))!);
            }
        }

        return records.FindAll(record => record.Caller == "");
    }

    private async Task<ListJobsResponse> GetAsync(string route) =>
        ListJobsResponse.Parser.ParseJson(await gateway.Http.GetStringAsync(route));
}

public sealed class SqliteJobFilterTests : JobFilterTests
{
    private protected override Task<string[]> StartStoreAsync() =>
        Task.FromResult<string[]>(["Rumbo:Jobs:Store=sqlite", $"Rumbo:Data={Cli.Folder}"]);
}

[Trait(Traits.Needs, Traits.Tools)]
public sealed class NatsJobFilterTests : JobFilterTests
{
    private NatsNode node = null!;

    private protected override async Task<string[]> StartStoreAsync()
    {
        node = await new NatsNode(Cli.Folder).StartAsync();
        return ["Rumbo:Jobs:Store=nats", $"Rumbo:Jobs:Nats:Url={node.Url}"];
    }

    private protected override void StopStore() => node.Dispose();
}
