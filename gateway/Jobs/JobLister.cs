using System.Globalization;
using Rumbo.Common;

namespace Rumbo.Gateway.Jobs;

/// <summary>Answers <c>List</c> with one page of the caller's jobs that match the filters, newest first.</summary>
/// <remarks>
/// The stores keep no index for the filters. A request id gives the job's id, and the work queue has the unfinished
/// jobs. For any other filter, the caller's jobs are read in order until the page is full. A page token is only a
/// position in that order, so it stays valid when jobs are added, change their state or are deleted.
/// </remarks>
/// <param name="repository">Holds the jobs.</param>
/// <param name="maxScanCount">
/// The number of records after which a call returns a short page, so that its time does not grow with the store.
/// </param>
internal sealed class JobLister(JobRepository repository, int maxScanCount = 5000)
{
    private const int DefaultPageSize = 50;
    private const int MaxPageSize = 1000;
    private const int ScanBatchSize = 500;

    public async Task<ListJobsResponse> ListAsync(ListJobsRequest request, string caller)
    {
        Check(request);
        int pageSize = request.PageSize == 0 ? DefaultPageSize : Math.Min(request.PageSize, MaxPageSize);

        // One extra record shows whether there is another page.
        var query = new Query(request, caller, ParsePageToken(request.PageToken), pageSize + 1);
        Matches matches = request switch
        {
            { RequestId: not "" } => await FindByRequestIdAsync(query),
            { State: JobState.Queued or JobState.Running } => await FindUnfinishedAsync(query),
            _ => await ScanAsync(query),
        };

        PageCursor? next = matches.Records.Count > pageSize ? matches.Records[pageSize - 1].Position : matches.ScanEnd;
        return new ListJobsResponse
        {
            Jobs = { matches.Records.Take(pageSize).Select(record => repository.ToJob(record)) },
            NextPageToken = next is { } cursor ? $"{cursor.CreatedTicks}-{cursor.Id}" : "",
        };
    }

    private static void Check(ListJobsRequest request)
    {
        var errors = new ValidationErrors();
        if (request.PageSize < 0)
        {
            errors.Add("pageSize", $"must be 0 or more, not {request.PageSize}");
        }

        if (!Enum.IsDefined(request.State))
        {
            errors.Add("state", $"must be a JobState, not {(int)request.State}");
        }

        string[] familyNames = [.. Family.All.Select(family => family.Name)];
        if (request.Family != "" && !familyNames.Contains(request.Family))
        {
            string choices = string.Join(", ", familyNames);
            errors.Add("family", $"must be one of {choices}, not {MessageText.Quote(request.Family)}");
        }

        errors.ThrowIfAny();
    }

    private static PageCursor ParsePageToken(string token)
    {
        if (token == "")
        {
            return PageCursor.Start;
        }

        if (
            token.Split('-') is [string ticksText, string id]
            && long.TryParse(ticksText, NumberStyles.None, CultureInfo.InvariantCulture, out long ticks)
        )
        {
            return new PageCursor(ticks, id);
        }

        throw ValidationErrors.CreateException("pageToken", "must be the nextPageToken of an earlier page");
    }

    private async Task<Matches> FindByRequestIdAsync(Query query)
    {
        string id = JobSubmitter.CreateJobId(query.Caller, query.Request.RequestId);
        JobRecord? record = await repository.FindForCallerAsync(query.Caller, id);
        bool isListed = record is not null && query.IsAfterCursor(record.Position) && IsMatch(record, query);
        return new Matches(isListed ? [record!] : []);
    }

    private async Task<Matches> FindUnfinishedAsync(Query query)
    {
        IReadOnlyList<QueueEntry> queue = await repository.Store.ListUnfinishedAsync();
        IEnumerable<QueueEntry> entries = queue
            .Where(entry => entry.Caller == query.Caller)
            .Where(entry => query.IsAfterCursor(new PageCursor(entry.CreatedTicks, entry.Id)))
            .OrderByDescending(entry => entry.CreatedTicks)
            .ThenByDescending(entry => entry.Id, StringComparer.Ordinal)
            .DistinctBy(entry => (entry.CreatedTicks, entry.Id));

        List<JobRecord> records = [];
        foreach (QueueEntry entry in entries.TakeWhile(_ => records.Count < query.Count))
        {
            // An entry can be outdated, so only the record says what state the job has.
            if (await repository.Store.FindUnfinishedAsync(entry) is { } record && IsMatch(record, query))
            {
                records.Add(record);
            }
        }

        return new Matches(records);
    }

    private async Task<Matches> ScanAsync(Query query)
    {
        List<JobRecord> records = [];
        PageCursor cursor = query.Cursor;
        int scanCount = 0;
        while (scanCount < maxScanCount)
        {
            // Without a filter, the first batch is all that is needed.
            int batchSize = scanCount == 0 ? query.Count : Math.Min(ScanBatchSize, maxScanCount - scanCount);
            IReadOnlyList<JobRecord> batch = await repository.Store.ListPageAsync(query.Caller, cursor, batchSize);
            records.AddRange(batch.Where(record => IsMatch(record, query)));
            if (batch.Count < batchSize || records.Count >= query.Count)
            {
                return new Matches(records);
            }

            scanCount += batch.Count;
            cursor = batch[^1].Position;
        }

        return new Matches(records, ScanEnd: cursor);
    }

    private bool IsMatch(JobRecord record, Query query)
    {
        ListJobsRequest request = query.Request;
        bool hasState = request.State == JobState.Unspecified || record.State == request.State;
        bool hasFamily = request.Family == "" || record.FamilyName == request.Family;
        return hasState && hasFamily && !repository.HasExpired(record);
    }

    /// <summary>A search for a number of the caller's matching jobs that follow a cursor.</summary>
    private sealed record Query(ListJobsRequest Request, string Caller, PageCursor Cursor, int Count)
    {
        public bool IsAfterCursor(PageCursor position) =>
            position.CreatedTicks == Cursor.CreatedTicks
                ? string.CompareOrdinal(position.Id, Cursor.Id) < 0
                : position.CreatedTicks < Cursor.CreatedTicks;
    }

    /// <summary>The jobs that a search found, and the position at which it stopped if it read too many.</summary>
    private sealed record Matches(List<JobRecord> Records, PageCursor? ScanEnd = null);
}
