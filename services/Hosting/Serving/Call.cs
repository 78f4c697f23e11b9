using Grpc.Core;
using Microsoft.AspNetCore.Http;

namespace Rumbo.Hosting.Serving;

/// <summary>What a call is bound by, whichever protocol brought it.</summary>
/// <param name="Deadline">In UTC; <see cref="DateTime.MaxValue"/> for none.</param>
/// <param name="HangUp">The caller has gone.</param>
internal readonly record struct Call(DateTime Deadline, CancellationToken HangUp)
{
    /// <summary>These two are the gateway's to set. It overwrites what a caller sends.</summary>
    public const string CallerHeader = "rumbo-caller", CheckHeader = "rumbo-only-check";

    /// <summary>Stands for a key's name, and is empty without keys.</summary>
    public string Caller { get; init; } = "";

    /// <summary>A Solve that only refuses what is malformed, and otherwise answers with nothing.</summary>
    public bool OnlyChecks { get; init; }

    public static Call Of(HttpContext http, DateTime deadline, CancellationToken hangUp) => new(deadline, hangUp)
    {
        Caller = http.Request.Headers[CallerHeader].ToString(),
        OnlyChecks = http.Request.Headers.ContainsKey(CheckHeader),
    };

    /// <summary>For passing it on to a back end.</summary>
    public CallOptions Onward()
    {
        Metadata headers = [];
        if (Caller != "") headers.Add(CallerHeader, Caller);
        if (OnlyChecks) headers.Add(CheckHeader, "true");
        return new CallOptions(headers, Deadline, HangUp);
    }
}
