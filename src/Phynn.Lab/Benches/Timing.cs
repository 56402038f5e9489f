namespace Phynn.Lab.Benches;

/// <summary>The bench's own times, in seconds.</summary>
/// <param name="Step">How long each step is played for.</param>
/// <param name="Hold">The steps that each value of a waveform lasts.</param>
/// <param name="Gap">The idle time before each example.</param>
/// <param name="ScopeRate">
/// The samples per second that resolve both the steps and the system's response to them.
/// </param>
internal sealed record Timing(double Step, int Hold, double Gap, double ScopeRate);
