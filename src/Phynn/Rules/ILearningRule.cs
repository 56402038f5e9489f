namespace Phynn;

/// <summary>
/// A learning rule of your own. Phynn trains the readout, and applies Adam to the gradients that the rule gives.
/// </summary>
public interface ILearningRule
{
    /// <summary>
    /// The states whose traces the rule reads. The outputs' are always there, over the readout's steps at least.
    /// </summary>
    IReadOnlyList<string> Signals { get; }

    /// <summary>
    /// Works out the gradients of one batch, or whatever stands in for them. Adam descends along them.
    /// </summary>
    /// <param name="waveforms">What the device played.</param>
    /// <param name="traces">What it recorded.</param>
    /// <param name="errors">[example][output]: (y − target) over the size of the batch.</param>
    /// <param name="gradients">Receives the result. It starts at zero.</param>
    void Update(Waveforms waveforms, Traces traces, ReadOnlySpan<float> errors, Gradients gradients);
}
