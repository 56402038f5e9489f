using System.Runtime.InteropServices;

namespace Phynn.Cli.Terminal;

/// <summary>
/// Turns Ctrl-C, a request to terminate and a closed terminal into a cancellation, so that a command can save its work
/// and switch instruments off. A later Ctrl-C ends the process at once. .NET maps these signals on Windows too.
/// </summary>
internal sealed class Interrupt : IDisposable
{
    // A launcher such as "dotnet run" or "timeout" passes on a signal that the process has already received itself.
    private const long EchoMilliseconds = 1000;

    // Windows ends a process when the handler for a closed console returns, and waits five seconds for that.
    private static readonly TimeSpan ClosingTime = TimeSpan.FromSeconds(4.5);

    private readonly CancellationTokenSource source = new();
    private readonly TaskCompletionSource finished = new();
    private readonly PosixSignalRegistration[] registrations;
    private long firstSignal;

    // On Windows, SIGQUIT is Ctrl-Break.
    public Interrupt() => registrations =
    [
        PosixSignalRegistration.Create(PosixSignal.SIGINT, Handle),
        PosixSignalRegistration.Create(PosixSignal.SIGTERM, Handle),
        PosixSignalRegistration.Create(PosixSignal.SIGHUP, Handle),
        PosixSignalRegistration.Create(PosixSignal.SIGQUIT, Handle),
    ];

    public CancellationToken Token => source.Token;

    public void Dispose()
    {
        finished.TrySetResult();
        foreach (var registration in registrations)
        {
            registration.Dispose();
        }
    }

    private void Handle(PosixSignalContext signal)
    {
        var now = Environment.TickCount64;
        Interlocked.CompareExchange(ref firstSignal, now, 0);
        signal.Cancel = signal.Signal != PosixSignal.SIGINT || now - firstSignal < EchoMilliseconds;
        source.Cancel();
        if (OperatingSystem.IsWindows() && signal.Signal != PosixSignal.SIGINT)
        {
            finished.Task.Wait(ClosingTime);
        }
    }
}
