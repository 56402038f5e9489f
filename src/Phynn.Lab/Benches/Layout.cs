using Phynn.Lab.Drivers;

namespace Phynn.Lab.Benches;

/// <summary>
/// Where a sequence's examples lie in a waveform: a lead with the marker, then a gap and an example, again and again.
/// Every example starts on a sample, so all are resampled alike. The first has its gap too, since between plays the
/// generator gives 0 V rather than the idle value.
/// </summary>
internal sealed class Layout
{
    // One block of float32 samples stays under the 650 MB that a Tektronix generator takes.
    private const int MostSamples = 160_000_000;
    private const int SpareScopePoints = 16;

    private readonly GeneratorSetup setup;
    private readonly Instants instants;
    private readonly double scopeRate;
    private readonly double first;
    private readonly double period;

    public Layout(Sequence sequence, double step, double gap, GeneratorSetup setup, double scopeRate)
    {
        (this.setup, this.scopeRate, instants) = (setup, scopeRate, sequence.Instants);
        ExampleSamples = Math.Ceiling((sequence.Steps * step * setup.Rate) - 1e-6);
        var gapSamples = Math.Ceiling(gap * setup.Rate);
        var early = Math.Max(0, -instants.First) + (SpareScopePoints / scopeRate);
        first = IGenerator.MarkerStart + gapSamples + Math.Ceiling(early * setup.Rate);
        period = ExampleSamples + gapSamples;
    }

    public double ExampleSamples { get; }

    /// <summary>How many examples the generator's memory holds.</summary>
    public int GeneratorCapacity =>
        Capacity((Math.Min(setup.Longest, MostSamples) - setup.Granularity - first - ExampleSamples - 1) / period);

    public int FirstSample(int example) => (int)(first + (example * period));

    /// <summary>The length of the waveform, which ends at the idle value.</summary>
    public int Samples(int examples)
    {
        var needed = Math.Max(
            FirstSample(examples - 1) + ExampleSamples + 1,
            Math.Max(setup.Shortest, 2 * IGenerator.MarkerEnd));
        return (int)Math.Ceiling(needed / setup.Granularity) * setup.Granularity;
    }

    /// <summary>The seconds from the trigger to an example's start.</summary>
    public double Start(int example) => (first + (example * period) - IGenerator.MarkerStart) / setup.Rate;

    /// <summary>The times after the trigger that a record must cover.</summary>
    public Interval Times(int examples) => new(Start(0) + instants.First, Start(examples - 1) + instants.Last);

    public int ScopePoints(int examples) => (int)Math.Ceiling(Times(examples).High * scopeRate) + SpareScopePoints;

    /// <summary>How many examples a record of this length holds.</summary>
    public int ScopeCapacity(long points) =>
        Capacity((((points - SpareScopePoints - 1) / scopeRate) - Times(1).High) * setup.Rate / period);

    private static int Capacity(double furtherExamples) =>
        (int)Math.Clamp(Math.Floor(furtherExamples) + 1, 0, int.MaxValue);
}
