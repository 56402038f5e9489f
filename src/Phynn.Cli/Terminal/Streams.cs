using System.CommandLine;

namespace Phynn.Cli.Terminal;

/// <summary>Where one command line writes, and how it is asked to stop.</summary>
internal sealed class Streams : InvocationConfiguration
{
    public Streams(CancellationToken cancellation)
    {
        Cancellation = cancellation;
        EnableDefaultExceptionHandler = false;
        ProcessTerminationTimeout = null;
    }

    public CancellationToken Cancellation { get; }

    /// <summary>Whether standard error is a terminal that can redraw a line.</summary>
    public bool IsInteractive { get; init; }
}
