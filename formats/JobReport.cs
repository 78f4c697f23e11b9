using Google.Protobuf;
using Rumbo.Contracts;

namespace Rumbo.Formats;

/// <summary>Jobs, for a person to read.</summary>
internal static class JobReport
{
    public static void Write(Job job, TextWriter text)
    {
        text.WriteLine($"Job {Words.Inert(job.Id)} ({Words.Inert(job.Family)}): {StateOf(job)}, submitted {Submitted(job)}");
        if (job.Error != "") text.WriteLine(Words.Inert(job.Error));
        if (SummaryOf(job) is not { } summary) return;
        if (job.EndTime is not null) SummaryReport.WriteSolve(summary, text);
        if (summary.HasObjective && (job.EndTime is null || !summary.HasBound))
        {
            text.WriteLine($"Objective {Figures.Amount(summary.Objective)}");
        }
    }

    public static void Write(IReadOnlyCollection<Job> jobs, TextWriter text)
    {
        if (jobs.Count == 0) text.WriteLine("There are no jobs.");
        else
        {
            TextTable.Write(
                ["id", "family", "state", "submitted", "objective", "request id"],
                jobs.Select(job => (string[])
                [
                    job.Id, job.Family, StateOf(job), Submitted(job),
                    SummaryOf(job) is { HasObjective: true } summary ? Figures.Amount(summary.Objective) : "", job.RequestId,
                ]),
                text);
        }
    }

    private static Summary? SummaryOf(Job job) => job.Get<IMessage>(job.Family)?.Get<Summary>(Envelope.Summary);

    private static string StateOf(Job job) => job.State.ToString().ToLowerInvariant();

    private static string Submitted(Job job) => $"{job.CreateTime.ToDateTime():yyyy-MM-dd HH:mm:ss} UTC";
}
