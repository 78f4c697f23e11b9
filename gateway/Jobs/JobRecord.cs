using System.Text.Json;
using System.Text.Json.Serialization;
using Google.Protobuf;

namespace Rumbo.Gateway.Jobs;

/// <summary>
/// The stored state of a job. Its request and responses are stored separately, as blobs.
/// </summary>
/// <remarks>
/// The record is stored as JSON, which every later release must be able to read. The JSON names and the blob names must
/// therefore never change. <see cref="State"/> is stored as its number in the proto file. Times are in UTC.
/// </remarks>
/// <param name="Id">The id that the server gave to the job.</param>
/// <param name="Caller">The id of the caller who owns the job.</param>
/// <param name="RequestId">The caller's idempotency key, or an empty string.</param>
/// <param name="FamilyName">The name of the problem family.</param>
/// <param name="RequestHash">A hash of the request, which shows whether a repeated submission is the same.</param>
/// <param name="CreateTime">When the job was submitted.</param>
internal sealed record JobRecord(
    [property: JsonPropertyName("Id")] string Id,
    [property: JsonPropertyName("Caller")] string Caller,
    [property: JsonPropertyName("RequestId")] string RequestId,
    [property: JsonPropertyName("Family")] string FamilyName,
    [property: JsonPropertyName("Digest")] string RequestHash,
    [property: JsonPropertyName("Created")] DateTime CreateTime
)
{
    public const int CurrentFormatVersion = 1;

    [JsonPropertyName("Format")]
    public int FormatVersion { get; init; } = CurrentFormatVersion;

    [JsonPropertyName("State")]
    public JobState State { get; init; } = JobState.Queued;

    /// <summary>When the first run started.</summary>
    [JsonPropertyName("Started")]
    public DateTime? StartTime { get; init; }

    [JsonPropertyName("Ended")]
    public DateTime? EndTime { get; init; }

    [JsonPropertyName("Error")]
    public string Error { get; init; } = "";

    /// <summary>The W3C trace context of the Submit call.</summary>
    [JsonPropertyName("Trace")]
    public string? TraceParent { get; init; }

    /// <summary>
    /// How many times a gateway has claimed the job. It is a fencing token: only the latest run may update the record.
    /// </summary>
    [JsonPropertyName("Run")]
    public int RunNumber { get; init; }

    /// <summary>The number of gateways and replicas that crashed while they ran the job.</summary>
    [JsonPropertyName("Losses")]
    public int CrashCount { get; init; }

    /// <summary>Whether the caller has cancelled the job while it was running.</summary>
    [JsonPropertyName("MustStop")]
    public bool IsCancelRequested { get; init; }

    /// <summary>The name of the blob that holds the best response so far.</summary>
    [JsonPropertyName("Answer")]
    public string? ResponseBlobName { get; init; }

    /// <summary>
    /// For a problem with roads, the name of the blob that holds the request with the road engine's figures. Every
    /// later run solves that request.
    /// </summary>
    [JsonPropertyName("Roads")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? RoadsBlobName { get; init; }

    /// <summary>
    /// The latest <see cref="Summary"/>, in protobuf's binary format. See <see cref="ShortSummary"/>.
    /// </summary>
    [JsonPropertyName("Summary")]
    public byte[]? SummaryBytes { get; init; }

    /// <summary>The store's version of the record, which changes with every write. It is 0 before the first.</summary>
    [JsonIgnore]
    public long Revision { get; init; }

    [JsonIgnore]
    public bool HasEnded => State is not (JobState.Queued or JobState.Running);

    /// <summary>The job's place in its caller's list.</summary>
    [JsonIgnore]
    public PageCursor Position => new(CreateTime.Ticks, Id);

    [JsonIgnore]
    public string RequestBlobName => $"{Id}-{CreateTime.Ticks}";

    public static JobRecord Parse(ReadOnlySpan<byte> json, long revision)
    {
        JobRecord? record = JsonSerializer.Deserialize<JobRecord>(json);
        if (record is not { FormatVersion: CurrentFormatVersion })
        {
            throw new JobStoreException("It holds jobs of a later release.");
        }

        return record with
        {
            Revision = revision,
        };
    }

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this);

    public QueueEntry ToQueueEntry() => new(Id, Caller, FamilyName, CreateTime.Ticks, State == JobState.Running);

    /// <summary>Returns a copy that has ended in the given state.</summary>
    public JobRecord ToEnded(JobState state)
    {
        // A summary that was saved as a checkpoint has no stop reason yet.
        Summary? summary = SummaryBytes is null ? null : Summary.Parser.ParseFrom(SummaryBytes);
        if (summary is { StopReason: StopReason.Unspecified })
        {
            summary.StopReason = state == JobState.Cancelled ? StopReason.Cancelled : StopReason.Shutdown;
        }

        return this with
        {
            State = state,
            EndTime = DateTime.UtcNow,
            SummaryBytes = summary?.ToByteArray(),
        };
    }

    /// <summary>
    /// Returns the name of the blob to which a run writes its responses. Each run has a different blob, so that a run
    /// which has lost the job to another gateway cannot overwrite the result.
    /// </summary>
    public string GetResponseBlobName(int runNumber) => $"{RequestBlobName}-{runNumber}";

    /// <summary>Returns the name of the blob to which a run writes the road engine's figures.</summary>
    public string GetRoadsBlobName(int runNumber) => $"{GetResponseBlobName(runNumber)}-roads";
}
