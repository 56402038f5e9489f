namespace Phynn;

/// <summary>
/// Takes waveforms and returns recorded traces: the simulator, a bench, or anything else. States that a learning rule
/// needs and the device hides are rebuilt by the model from the recorded ones.
/// </summary>
public interface IDevice
{
    /// <summary>Which signals the device records, and over which times.</summary>
    Recording Recording { get; }

    /// <summary>
    /// Plays a batch of examples, and writes every recorded signal of each into <paramref name="traces"/>.
    /// </summary>
    /// <param name="waveforms">The inputs and controls. They are finite and within their bounds.</param>
    /// <param name="traces">Receives the recordings.</param>
    /// <param name="cancellation">Asks a slow device to stop.</param>
    void Run(Waveforms waveforms, Traces traces, CancellationToken cancellation);
}

/// <summary>What a device records.</summary>
/// <param name="Signals">Names of states or outputs. They must cover every output.</param>
/// <param name="ReadoutOnly">
/// Whether the record covers only the readout's steps, rather than all the steps of an example.
/// </param>
public sealed record Recording(IReadOnlyList<string> Signals, bool ReadoutOnly = false);
