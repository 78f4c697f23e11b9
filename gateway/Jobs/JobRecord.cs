using System.Text.Json;
using System.Text.Json.Serialization;
using Google.Protobuf;

namespace Rumbo.Gateway.Jobs;

/// <summary>What is stored of a job, as JSON. Its request and answers are blobs beside it. Every later release must read this.</summary>
internal sealed record JobRecord(string Id, string Caller, string RequestId, string Family, string Digest, DateTime Created)
{
    public const int ThisFormat = 1;

    public int Format { get; init; } = ThisFormat;

    public JobState State { get; init; } = JobState.Queued;

    public DateTime? Started { get; init; }

    public DateTime? Ended { get; init; }

    public string Error { get; init; } = "";

    /// <summary>The W3C trace context of its Submit.</summary>
    public string? Trace { get; init; }

    /// <summary>How often it has been taken up. Only the latest run may write it.</summary>
    public int Run { get; init; }

    /// <summary>The gateways and replicas that died under it.</summary>
    public int Losses { get; init; }

    public bool MustStop { get; init; }

    /// <summary>The name of the blob with its best answer.</summary>
    public string? Answer { get; init; }

    /// <summary>Its latest summary, in protobuf.</summary>
    public byte[]? Summary { get; init; }

    /// <summary>The store's own, which changes with every write.</summary>
    [JsonIgnore]
    public long Revision { get; init; }

    [JsonIgnore]
    public bool HasEnded => State is not (JobState.Queued or JobState.Running);

    [JsonIgnore]
    public string RequestBlob => $"{Id}-{Created.Ticks}";

    public static JobRecord Parse(ReadOnlySpan<byte> json, long revision) =>
        JsonSerializer.Deserialize<JobRecord>(json) is { Format: ThisFormat } record
        ? record with { Revision = revision }
        : throw new StoreFailure("It holds jobs of a later release.");

    /// <summary>A summary that was saved on the way gets its stop reason here.</summary>
    public JobRecord EndedAs(JobState state)
    {
        V1.Summary? last = Summary is null ? null : V1.Summary.Parser.ParseFrom(Summary);
        if (last is { StopReason: StopReason.Unspecified })
        {
            last.StopReason = state == JobState.Cancelled ? StopReason.Cancelled : StopReason.Shutdown;
        }
        return this with { State = state, Ended = DateTime.UtcNow, Summary = last?.ToByteArray() };
    }

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this);

    /// <summary>Each run writes its own, so that one which has lost the job cannot touch the result.</summary>
    public string AnswerBlob(int run) => $"{RequestBlob}-{run}";
}
