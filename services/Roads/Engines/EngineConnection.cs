using System.Diagnostics;
using System.Net;
using System.Net.Mime;
using System.Text;
using System.Text.Json;
using Grpc.Core;
using Microsoft.Extensions.Logging;
using Polly;
using Polly.Retry;
using Polly.Timeout;
using Rumbo.Common;
using Rumbo.Hosting;

namespace Rumbo.Roads.Engines;

/// <summary>
/// Sends requests to one road engine, a limited number at a time. It retries when the engine cannot be reached or
/// reports a fault of its own. It does not retry after a timeout, because that would add to the load of a slow engine.
/// </summary>
/// <remarks>
/// A failure becomes UNAVAILABLE. Its message never has the engine's address or words, which only the log gets.
/// </remarks>
internal sealed partial class EngineConnection : IDisposable
{
    private const int MaxRetries = 3;
    private const int MaxAnswerBytes = 64 << 20;

    private static readonly TimeSpan FirstRetryDelay = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(5);

    // A new connection looks up the engine's name again.
    private static readonly TimeSpan ConnectionLifetime = TimeSpan.FromMinutes(2);

    private readonly string name;
    private readonly Uri address;
    private readonly RoadSettings settings;
    private readonly RoadMetrics metrics;
    private readonly ILogger log;
    private readonly HttpClient http;
    private readonly SemaphoreSlim slots;
    private readonly ResiliencePipeline pipeline;

    public EngineConnection(string name, Uri address, RoadSettings settings, RoadMetrics metrics, ILogger log)
    {
        this.name = name;
        this.address = address;
        this.settings = settings;
        this.metrics = metrics;
        this.log = log;
        slots = new SemaphoreSlim(settings.Concurrency);

        var handler = new SocketsHttpHandler
        {
            // A redirect would lead to an address that the operator did not choose.
            AllowAutoRedirect = false,
            UseProxy = !address.IsLoopback,
            UseCookies = false,
            ConnectTimeout = ConnectTimeout,
            PooledConnectionLifetime = ConnectionLifetime,
        };
        http = new HttpClient(handler)
        {
            Timeout = System.Threading.Timeout.InfiniteTimeSpan,
            MaxResponseContentBufferSize = MaxAnswerBytes,
        };
        http.DefaultRequestHeaders.UserAgent.ParseAdd("Rumbo");

        var retry = new RetryStrategyOptions
        {
            ShouldHandle = new PredicateBuilder().Handle<HttpRequestException>(),
            MaxRetryAttempts = MaxRetries,
            Delay = FirstRetryDelay,
            BackoffType = DelayBackoffType.Exponential,
            UseJitter = true,
        };
        var timeout = new TimeoutStrategyOptions { TimeoutGenerator = _ => ValueTask.FromResult(settings.Timeout) };
        pipeline = new ResiliencePipelineBuilder().AddRetry(retry).AddTimeout(timeout).Build();
    }

    public int Concurrency => settings.Concurrency;

    /// <summary>How long the engine may take to answer one request.</summary>
    public TimeSpan Timeout => settings.Timeout;

    /// <summary>Sends a request, and reads the JSON of an answer with the status 200 or 400.</summary>
    /// <param name="target">The path below the engine's address, with any query.</param>
    /// <param name="json">The body of a POST request, or null for a GET request.</param>
    /// <param name="read">Reads the answer. It may assume the expected form, and throw if that is wrong.</param>
    /// <param name="cancellation">Cancels the request.</param>
    public async Task<T> AskAsync<T>(
        string target,
        string? json,
        Func<JsonElement, T> read,
        CancellationToken cancellation
    )
    {
        await slots.WaitAsync(cancellation);
        long start = Stopwatch.GetTimestamp();
        try
        {
            byte[] body = await pipeline.ExecuteAsync(token => SendAsync(target, json, token), cancellation);
            using JsonDocument answer = JsonDocument.Parse(body);
            T result = read(answer.RootElement);
            metrics.RecordRequest(name, isAnswered: true, Stopwatch.GetElapsedTime(start));
            return result;
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested && DescribeFailure(error) is { } failure)
        {
            metrics.RecordRequest(name, isAnswered: false, Stopwatch.GetElapsedTime(start));
            LogFailure(log, name, MessageText.Escape(error.Message));
            throw CreateError(failure);
        }
        finally
        {
            slots.Release();
        }
    }

    /// <summary>Creates UNAVAILABLE, with a message that continues "The road engine".</summary>
    public RpcException CreateError(string failure) =>
        ErrorMapper.CreateError(StatusCode.Unavailable, $"The road engine ({name}) {failure}.");

    public void Dispose()
    {
        http.Dispose();
        slots.Dispose();
    }

    private async ValueTask<byte[]> SendAsync(string target, string? json, CancellationToken cancellation)
    {
        using var request = new HttpRequestMessage(json is null ? HttpMethod.Get : HttpMethod.Post, CreateUri(target));
        if (json is not null)
        {
            request.Content = new StringContent(json, Encoding.UTF8, MediaTypeNames.Application.Json);
        }

        using HttpResponseMessage response = await http.SendAsync(request, cancellation);
        if (response.StatusCode is not (HttpStatusCode.OK or HttpStatusCode.BadRequest))
        {
            throw new HttpRequestException($"The status is {(int)response.StatusCode}.", null, response.StatusCode);
        }

        return await response.Content.ReadAsByteArrayAsync(cancellation);
    }

    /// <summary>Keeps the path and the query of the engine's address. A hosted engine can need a key there.</summary>
    private Uri CreateUri(string target)
    {
        string query = address.Query.TrimStart('?');
        if (query != "")
        {
            target += (target.Contains('?') ? "&" : "?") + query;
        }

        return new Uri($"{address.GetLeftPart(UriPartial.Path).TrimEnd('/')}/{target}");
    }

    /// <summary>Returns null for an exception that the engine did not cause.</summary>
    private string? DescribeFailure(Exception error) =>
        error switch
        {
            HttpRequestException { StatusCode: { } status } => $"answered with the HTTP status {(int)status}",
            HttpRequestException or OperationCanceledException => "cannot be reached, or broke off its answer",
            TimeoutRejectedException =>
                $"did not answer within {Timeout.TotalSeconds} s (setting {RoadSettings.TimeoutSetting})",

            // JsonElement throws these when a property is missing or has another type.
            JsonException or FormatException or KeyNotFoundException or InvalidOperationException =>
                "gave an answer that cannot be used",
            _ => null,
        };

    [LoggerMessage(LogLevel.Warning, "The road engine {Engine} failed: {Cause}", EventName = "EngineFailed")]
    private static partial void LogFailure(ILogger log, string engine, string cause);
}
