using System.Collections.Concurrent;
using Grpc.Net.Client;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Rumbo.Common;
using Rumbo.Gateway;
using Rumbo.Hosting;
using Rumbo.Runtime.Solving;

namespace Rumbo.Tests.Support;

/// <summary>
/// Runs a real host on free loopback ports. Disposing it fails the test if the host logged an error that the test has
/// not removed from <see cref="Errors"/>.
/// </summary>
internal sealed class TestHost : IAsyncDisposable, ILoggerProvider, ILogger
{
    private WebApplication app = null!;

    public ConcurrentQueue<string> Errors { get; } = [];

    public Listeners Listeners => app.Services.GetRequiredService<Listeners>();

    public HttpClient Http { get; private set; } = null!;

    public GrpcChannel Channel { get; private set; } = null!;

    public ToursService.ToursServiceClient Tours => new(Channel);

    public JobsService.JobsServiceClient Jobs => new(Channel);

    /// <summary>
    /// Settings that make this host the back end of every family, so that no default port is ever called.
    /// </summary>
    public string[] BackendSettings =>
        [.. Family.All.Select(family => $"Rumbo:Backends:{family.Name}={Listeners.Grpc}")];

    public static Task<TestHost> StartServiceAsync(FamilyService? service = null, params string[] settings) =>
        StartAsync(builder => SolverHost.Build(builder, service ?? new Rumbo.Tours.ToursService()), settings);

    public static Task<TestHost> StartGatewayAsync(TestHost backend, params string[] settings) =>
        StartAsync(GatewayHost.Build, [.. backend.BackendSettings, .. settings]);

    public static async Task<TestHost> StartAsync(
        Func<WebApplicationBuilder, WebApplication> build,
        params string[] settings
    )
    {
        var host = new TestHost();
        WebApplicationBuilder builder = WebApplication.CreateSlimBuilder();
        string freePort = Listeners.LoopbackUrl(0);
        string[] defaults =
        [
            $"{Listeners.HttpSetting}={freePort}",
            $"{Listeners.GrpcSetting}={freePort}",
            "Rumbo:Jobs:Store=none",
        ];
        builder.Configuration.AddCommandLine([.. defaults, .. settings]);
        builder.Logging.ClearProviders().AddProvider(host);
        host.app = build(builder);
        await host.app.StartAsync();
        host.Http = new HttpClient { BaseAddress = host.Listeners.Http };
        host.Channel = GrpcChannels.Create(host.Listeners.Grpc, Limits.Default);
        return host;
    }

    /// <summary>
    /// Polls until a condition is true. The limit of about a minute is not a test of speed, and only stops a broken
    /// build from hanging.
    /// </summary>
    public static async Task EventuallyAsync(Func<Task<bool>> condition)
    {
        for (int tries = 0; !await condition(); tries++)
        {
            Assert.True(tries < 1200, "The condition did not become true.");
            await Task.Delay(50);
        }
    }

    public Task WaitForMetricAsync(string metricLine) =>
        EventuallyAsync(async () => (await Http.GetStringAsync("/metrics")).Split('\n').Contains(metricLine));

    public T Get<T>()
        where T : notnull => app.Services.GetRequiredService<T>();

    public T GetKeyed<T>(object key)
        where T : notnull => app.Services.GetRequiredKeyedService<T>(key);

    public Task StopAsync() => app.StopAsync();

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        Channel.Dispose();
        await app.StopAsync();
        await app.DisposeAsync();
        Assert.Empty(Errors);
    }

    ILogger ILoggerProvider.CreateLogger(string categoryName) => this;

    IDisposable? ILogger.BeginScope<TState>(TState state) => null;

    bool ILogger.IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Error;

    void ILogger.Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    )
    {
        if (logLevel >= LogLevel.Error)
        {
            Errors.Enqueue($"{formatter(state, exception)} {exception}");
        }
    }

    void IDisposable.Dispose() { }
}
