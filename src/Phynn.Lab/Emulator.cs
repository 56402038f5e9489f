using Phynn.Lab.Benches;
using Phynn.Lab.Emulation;

namespace Phynn;

/// <summary>
/// A virtual bench to rehearse on: a generator and an oscilloscope that answer SCPI on this machine's loopback address
/// until disposed, with the two-modulator loop between them.
/// </summary>
public sealed class Emulator : IDisposable
{
    private readonly EmulatedBench bench;
    private readonly CalibrationReport calibration;

    private Emulator(EmulatedBench bench, CalibrationReport calibration)
    {
        this.bench = bench;
        this.calibration = calibration;
    }

    /// <summary>The generator's VISA address.</summary>
    public string GeneratorAddress => $"{bench.GeneratorAddress}";

    /// <summary>The oscilloscope's VISA address.</summary>
    public string ScopeAddress => $"{bench.ScopeAddress}";

    /// <summary>The published experiment with this bench as its calibrated <c>[device]</c>, ready to train.</summary>
    public Experiment Experiment => field ??= Experiment.Parse(EmulatorFile.Text(bench, calibration, kept: null));

    /// <summary>Starts the instruments on free ports, and calibrates the bench. Faults begin only after that.</summary>
    /// <param name="options">The instruments, the seed and the faults.</param>
    /// <param name="cancellation">Gives up on starting.</param>
    /// <exception cref="InputException">An option is wrong.</exception>
    public static Emulator Start(EmulatorOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new EmulatorOptions();
        var faults = options.FaultSchedule();
        var bench = new EmulatedBench(options);
        try
        {
            var calibration = EmulatorFile.Calibrate(bench, cancellation);
            bench.Faults = faults;
            return new Emulator(bench, calibration);
        }
        catch
        {
            bench.Dispose();
            throw;
        }
    }

    /// <summary>
    /// Writes <see cref="Experiment"/> as a file. An earlier emulator's file keeps its edits, and gets only this
    /// bench's addresses and calibration.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <returns>Whether an earlier emulator's file was there.</returns>
    /// <exception cref="InputException">Some other file is there. It is left as it is.</exception>
    public bool WriteExperiment(string path)
    {
        var kept = EmulatorFile.Kept(path);
        AtomicFile.WriteText(path, EmulatorFile.Text(bench, calibration, kept));
        return kept is not null;
    }

    /// <summary>Stops the instruments, and closes their ports.</summary>
    public void Dispose() => bench.Dispose();
}
