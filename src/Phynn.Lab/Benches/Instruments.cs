using Phynn.Equations;
using Phynn.Lab.Drivers;
using Phynn.Lab.Scpi;

namespace Phynn.Lab.Benches;

/// <summary>
/// The generator and the oscilloscope, connected and set up. After a fault they are dropped and opened afresh.
/// </summary>
internal sealed class Instruments(BenchSettings settings) : IDisposable
{
    private ScpiClient? generatorLink;
    private ScpiClient? scopeLink;
    private IGenerator? generator;
    private IOscilloscope? scope;
    private ScopeRecord record = new();
    private ScopeRecord previous = new();
    private bool previousIsKnown;
    private bool outputMayBeOn;
    private (int Asked, long Granted) length;

    public bool IsOpen { get; private set; }

    public Identity GeneratorIdentity { get; private set; } = null!;

    public Identity ScopeIdentity { get; private set; } = null!;

    public GeneratorSetup Setup { get; private set; } = null!;

    public double ScopeRate { get; private set; }

    /// <summary>
    /// The largest sample, as a share of the generator's full scale, that keeps within the voltage limit.
    /// </summary>
    public float Limit { get; private set; }

    /// <summary>Connects, and sets both instruments up.</summary>
    public void Open(Timing timing, CancellationToken cancellation)
    {
        OpenGenerator(cancellation).SwitchOff();
        outputMayBeOn = false;
        scopeLink = ScpiClient.Connect(settings.Scope, "oscilloscope", settings.Timeout, cancellation);
        ScopeIdentity = scopeLink.Identify();
        scope = DriverTable.Oscilloscope(scopeLink, ScopeIdentity);

        var rate = GeneratorClock.Choose(generator!.Limits.Rates, timing.Step, timing.Hold, settings.GeneratorRate);
        Setup = generator.Configure(rate, generator.Limits.Amplitudes.Clamp(2 * settings.MaxVolts));
        if (Setup is not { Rate: > 0, Amplitude: > 0, Granularity: > 0 and <= 1 << 16, Shortest: >= 0 and <= 1 << 24 })
        {
            throw generatorLink!.Fault("reported a rate, an amplitude or a waveform length that is impossible");
        }

        // Where the full scale exceeds the limit, a margin of one 8-bit code allows for the converter's rounding.
        var share = 2 * settings.MaxVolts / Setup.Amplitude;
        Limit = share >= 1 ? 1 : (float)Math.Max(0, share - (1.0 / 127));

        scope.Configure(settings.Wiring);
        ScopeRate = SetScopeRate(settings.ScopeRate ?? timing.ScopeRate);
        (previousIsKnown, length, IsOpen) = (false, default, true);
    }

    /// <summary>Asks for a record of this many points, and returns the length granted.</summary>
    public long Reserve(int points)
    {
        if (points != length.Asked)
        {
            length = (points, scope!.SetLength(points));
        }

        return length.Granted;
    }

    /// <summary>The only way by which samples reach a driver.</summary>
    public void Load(ReadOnlySpan<float> samples, CancellationToken cancellation)
    {
        if (!Signal.IsWithin(samples, Limit))
        {
            throw new RunException("a waveform was NaN or beyond device.max_volts, and was not sent.");
        }

        outputMayBeOn = true;
        generator!.Load(samples, cancellation);
    }

    /// <summary>Plays the loaded waveform and returns its record, which covers these times after the trigger.</summary>
    public ScopeRecord Capture(Interval times, CancellationToken cancellation)
    {
        // A stale record is the one that the oscilloscope held before. On a new connection that one is unknown, so the
        // first is taken only to be compared with. Noise keeps two true records from being equal.
        if (!previousIsKnown)
        {
            Acquire(times.High, cancellation);
            previousIsKnown = true;
        }

        Acquire(times.High, cancellation);
        if (record.Codes.SequenceEqual(previous.Codes))
        {
            throw scopeLink!.Fault("sent the same record twice: it is stale, or the signal is flat or off the screen");
        }

        var end = record.Start + ((record.Codes.Length - 1) * record.Spacing);
        if (!(record.Spacing > 0 && record.Start <= times.Low && end > times.High))
        {
            throw scopeLink!.Fault(
                $"sent a short record, from {Time(record.Start)} to {Time(end)} after the trigger, "
                + $"where {Time(times.Low)} to {Time(times.High)} is needed");
        }

        return record;
    }

    /// <summary>
    /// Switches the generator's output off, over a new connection if need be. Returns whether it is known to be off.
    /// </summary>
    public bool SwitchOff()
    {
        for (var attempt = 0; outputMayBeOn && attempt < 3; attempt++)
        {
            try
            {
                (generator ?? OpenGenerator(CancellationToken.None)).SwitchOff();
                outputMayBeOn = false;
            }
            catch (Exception fault) when (fault is DeviceFault or InputException)
            {
                Dispose();
                Thread.Sleep(100);
            }
        }

        return !outputMayBeOn;
    }

    /// <summary>From any thread, ends a wait for either instrument.</summary>
    public void Abort()
    {
        generatorLink?.Dispose();
        scopeLink?.Dispose();
    }

    /// <summary>Closes both connections. They may be opened again.</summary>
    public void Dispose()
    {
        Abort();
        (generator, scope, IsOpen) = (null, null, false);
    }

    private static string Time(double seconds) => Units.FormatTime(seconds, hasUnits: true);

    private IGenerator OpenGenerator(CancellationToken cancellation)
    {
        generatorLink = ScpiClient.Connect(settings.Generator, "generator", settings.Timeout, cancellation);
        GeneratorIdentity = generatorLink.Identify();
        return generator = DriverTable.Generator(generatorLink, GeneratorIdentity);
    }

    // An oscilloscope has a ladder of rates, and may round down. Asking for more finds the next rung, if there is one.
    private double SetScopeRate(double wanted)
    {
        var granted = 0.0;
        for (var asked = wanted; granted < 0.999 * wanted && asked < 3 * wanted; asked *= 1.4)
        {
            granted = scope!.SetRate(asked);
        }

        return granted > 0 ? granted : throw scopeLink!.Fault("reported a sample rate that is not positive");
    }

    private void Acquire(double seconds, CancellationToken cancellation)
    {
        (record, previous) = (previous, record);
        scope!.Arm(cancellation);
        cancellation.ThrowIfCancellationRequested();
        generator!.Fire();
        scope.Read(record, seconds, cancellation);
    }
}
