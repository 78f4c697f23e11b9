using System.Runtime.InteropServices;

namespace Rumbo.Cli.Terminal;

/// <summary>The first Ctrl-C or SIGTERM asks the command to finish with what it has. The second ends the process.</summary>
internal sealed class Interrupt : IDisposable
{
    private readonly CancellationTokenSource asked = new();
    private readonly PosixSignalRegistration[] registrations;

    public Interrupt() =>
        registrations = Array.ConvertAll(
            [PosixSignal.SIGINT, PosixSignal.SIGTERM], signal => PosixSignalRegistration.Create(signal, Handle));

    public CancellationToken Token => asked.Token;

    public void Dispose()
    {
        foreach (PosixSignalRegistration registration in registrations) registration.Dispose();
        asked.Dispose();
    }

    private void Handle(PosixSignalContext signal)
    {
        signal.Cancel = !asked.IsCancellationRequested;
        _ = asked.CancelAsync();
    }
}
