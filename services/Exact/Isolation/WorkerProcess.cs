using System.Diagnostics;
using System.Runtime.InteropServices;
using Google.Protobuf;
using Rumbo.Core.Search;

namespace Rumbo.Exact.Isolation;

/// <summary>
/// A child process that runs the <see cref="WorkerProgram"/>, and the pipes to it. Disposing kills it.
/// </summary>
internal sealed class WorkerProcess : IDisposable
{
    private readonly Process process;
    private readonly Stream replies;

    public WorkerProcess()
    {
        // Standard error is read and discarded, so that the worker never blocks on a full pipe.
        process = Process.Start(CreateStartInfo())!;
        process.BeginErrorReadLine();
        replies = new BufferedStream(process.StandardOutput.BaseStream);
        Started = DedicatedThread.Run(Receive);
    }

    /// <summary>Completes when the worker is ready for its first request, and fails if it dies before that.</summary>
    public Task Started { get; }

    public bool HasExited => process.HasExited;

    /// <exception cref="IOException">The worker has died.</exception>
    public void Send(MipRound request)
    {
        // On Windows this stream has a buffer, in which the end of a request would otherwise stay.
        Stream requests = process.StandardInput.BaseStream;
        request.WriteDelimitedTo(requests);
        requests.Flush();
    }

    /// <summary>Sends a request, and returns false if the worker has died.</summary>
    public bool TrySend(MipRound request)
    {
        try
        {
            Send(request);
            return true;
        }
        catch (IOException)
        {
            return false;
        }
    }

    /// <exception cref="IOException">The worker has died.</exception>
    public MipProgress Receive() => MipProgress.Parser.ParseDelimitedFrom(replies);

    public void Kill() => process.Kill();

    public void Dispose()
    {
        process.Kill();

        // A process leaves the pipes that its user has accessed open.
        replies.Dispose();
        try
        {
            process.StandardInput.BaseStream.Dispose();
        }
        catch (IOException)
        {
            // The rest of a request could not be flushed, which no longer matters.
        }

        process.Dispose();
    }

    private static ProcessStartInfo CreateStartInfo()
    {
        string assemblyPath = typeof(WorkerProgram).Assembly.Location;
        string extension = OperatingSystem.IsWindows() ? ".exe" : "";
        string runtimeFolder = RuntimeEnvironment.GetRuntimeDirectory();
        string dotnetRoot = Path.Combine(runtimeFolder, "..", "..", "..");
        string dotnetPath = Path.GetFullPath(Path.Combine(dotnetRoot, $"dotnet{extension}"));

        // A self-contained build has the runtime in its own folder, and its own executable instead of the dotnet host.
        bool isSelfContained = File.Exists(Path.Combine(runtimeFolder, Path.GetFileName(assemblyPath)));
        ProcessStartInfo startInfo =
            !isSelfContained && File.Exists(dotnetPath)
                ? new(dotnetPath, [assemblyPath, WorkerProgram.Flag])
                : new(Path.ChangeExtension(assemblyPath, null) + extension, [WorkerProgram.Flag]);
        startInfo.RedirectStandardInput = true;
        startInfo.RedirectStandardOutput = true;
        startInfo.RedirectStandardError = true;
        startInfo.Environment["DOTNET_EnableDiagnostics"] = "0";
        return startInfo;
    }
}

/// <summary>
/// Keeps idle workers for later solves, because starting one takes far longer than a small solve. Workers that stay
/// idle are ended, except for the last one.
/// </summary>
internal static class WorkerProcessPool
{
    private static readonly TimeSpan MaxIdleTime = TimeSpan.FromSeconds(20);
    private static readonly Lock PoolLock = new();

    // The worker that was returned last is at the end, and is rented first.
    private static readonly List<(WorkerProcess Worker, long Timestamp)> Idle = [];

    private static Timer? expiryTimer;

    /// <summary>Starts a worker unless one is idle. It does not wait for the worker to be ready.</summary>
    public static void WarmUp()
    {
        lock (PoolLock)
        {
            if (Idle.Count == 0)
            {
                Return(new WorkerProcess());
            }
        }
    }

    /// <summary>Returns an idle worker, or else a new one. It may still be starting.</summary>
    public static WorkerProcess Rent()
    {
        lock (PoolLock)
        {
            while (Idle.Count > 0)
            {
                int lastReady = Idle.FindLastIndex(idle => idle.Worker.Started.IsCompleted);
                int index = Math.Max(0, lastReady);
                WorkerProcess worker = Idle[index].Worker;
                Idle.RemoveAt(index);
                if (!worker.HasExited)
                {
                    return worker;
                }

                worker.Dispose();
            }
        }

        return new WorkerProcess();
    }

    public static void Return(WorkerProcess worker)
    {
        lock (PoolLock)
        {
            Idle.Add((worker, Stopwatch.GetTimestamp()));
            expiryTimer ??= new Timer(_ => EndExpiredWorkers(), null, MaxIdleTime, MaxIdleTime / 4);
        }
    }

    private static void EndExpiredWorkers()
    {
        lock (PoolLock)
        {
            while (Idle.Count > 1 && Stopwatch.GetElapsedTime(Idle[0].Timestamp) >= MaxIdleTime)
            {
                Idle[0].Worker.Dispose();
                Idle.RemoveAt(0);
            }
        }
    }
}
