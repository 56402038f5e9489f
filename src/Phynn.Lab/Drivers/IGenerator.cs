namespace Phynn.Lab.Drivers;

/// <summary>What a generator can play.</summary>
/// <param name="Rates">The bands of sample rates, in hertz, from the lowest up.</param>
/// <param name="Amplitudes">The peak-to-peak voltages that it can be set to.</param>
internal sealed record GeneratorLimits(IReadOnlyList<Interval> Rates, Interval Amplitudes);

/// <summary>How a generator has been set, as it reports it.</summary>
/// <param name="Rate">Samples per second.</param>
/// <param name="Amplitude">The voltage from a sample of −1 to one of +1.</param>
/// <param name="Granularity">A waveform's length is a multiple of this.</param>
/// <param name="Shortest">The fewest samples of a waveform.</param>
/// <param name="Longest">The most.</param>
internal sealed record GeneratorSetup(double Rate, double Amplitude, int Granularity, int Shortest, long Longest);

/// <summary>
/// An arbitrary waveform generator that plays a waveform once on command, with a marker that triggers the oscilloscope.
/// To add one, implement this and add a line to <see cref="DriverTable"/>.
/// </summary>
internal interface IGenerator
{
    /// <summary>The marker is high from this sample on, so that it has a rising edge.</summary>
    const int MarkerStart = 256;

    /// <summary>The marker is low again from this sample on. No waveform is shorter than twice this.</summary>
    const int MarkerEnd = 512;

    GeneratorLimits Limits { get; }

    /// <summary>
    /// Sets the clock, the amplitude, no offset, and one play per trigger. The output is off and stays so.
    /// </summary>
    GeneratorSetup Configure(double rate, double amplitude);

    /// <summary>Replaces the waveform, switches the output on, and returns once a trigger would play it.</summary>
    /// <param name="samples">From −1 to 1, and of a length that the generator accepts.</param>
    /// <param name="cancellation">Ends a wait.</param>
    void Load(ReadOnlySpan<float> samples, CancellationToken cancellation);

    /// <summary>Plays the waveform once.</summary>
    void Fire();

    /// <summary>Stops and switches the output off, or throws if the generator does not confirm it.</summary>
    void SwitchOff();
}
