namespace Phynn.Lab.Benches;

/// <summary>Writes or takes the values of one example.</summary>
internal delegate void ExampleValues(int example, Span<float> values);

/// <summary>Examples that are played one after another, each after a gap at the control's idle value.</summary>
/// <param name="Examples">How many.</param>
/// <param name="Steps">The steps of each.</param>
/// <param name="Control">Gives the control's value over each step.</param>
/// <param name="Instants">When the response is wanted.</param>
/// <param name="Response">Takes the volts at those instants, once they are known to be sound.</param>
internal sealed record Sequence(
    int Examples, int Steps, ExampleValues Control, Instants Instants, ExampleValues Response)
{
    /// <summary>How many examples must follow each other in one waveform, because their order matters.</summary>
    public int Together { get; init; } = 1;
}

/// <summary>
/// Evenly spaced times at the oscilloscope, in seconds from the start of an example at the generator.
/// </summary>
internal readonly record struct Instants(double First, double Spacing, int Count)
{
    public double Last => First + ((Count - 1) * Spacing);
}
