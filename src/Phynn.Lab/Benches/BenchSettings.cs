using Phynn.Lab.Drivers;
using Phynn.Lab.Scpi;

namespace Phynn.Lab.Benches;

/// <summary>The [device] section of a bench. Times are in seconds and rates in hertz.</summary>
/// <param name="Generator">The waveform generator's address.</param>
/// <param name="Scope">The oscilloscope's address.</param>
/// <param name="VoltsPerRadian">The volts at the generator's output for each unit of the control.</param>
/// <param name="MaxVolts">The generator's output stays within plus and minus this.</param>
internal sealed record BenchSettings(VisaAddress Generator, VisaAddress Scope, double VoltsPerRadian, double MaxVolts)
{
    /// <summary>The control's value when the generator gives 0 V.</summary>
    public double Bias { get; init; }

    public ScopeWiring Wiring { get; init; } = new();

    /// <summary>The idle time before each example. Null: as long as the equations take to forget.</summary>
    public double? Gap { get; init; }

    /// <summary>Null: the lowest that gives each step a whole number of samples.</summary>
    public double? GeneratorRate { get; init; }

    /// <summary>Null: that of the bench's <see cref="Timing"/>.</summary>
    public double? ScopeRate { get; init; }

    public int Averages { get; init; } = 1;

    public int Retries { get; init; } = 3;

    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(10);

    public Calibration? Calibration { get; init; }
}

/// <summary>What was measured of a bench.</summary>
/// <param name="Latency">How much later than the marker a response reaches the oscilloscope, in seconds.</param>
/// <param name="Gain">The volts at the oscilloscope for each unit of the output.</param>
/// <param name="Offset">The volts for an output of zero.</param>
internal sealed record Calibration(double Latency, double Gain, double Offset)
{
    /// <summary>The time once round the loop, or null for a system with no delay.</summary>
    public double? LoopDelay { get; init; }

    /// <summary>The correlation between the responses to repeats of one example.</summary>
    public double? Repeatability { get; init; }

    /// <summary>
    /// The change that the example before makes in a response, relative to that response (root mean square).
    /// </summary>
    public double? Crosstalk { get; init; }
}
