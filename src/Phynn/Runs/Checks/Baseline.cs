using Phynn.Analysis;
using Phynn.Analysis.Streams;
using Phynn.Data;
using Phynn.Network;

namespace Phynn.Runs.Checks;

/// <summary>
/// The answers of a linear model without the device. They depend on the data alone and take one thread, so with more
/// threads they are worked out meanwhile: a run has a core to spare while it measures and compiles its equations.
/// </summary>
internal sealed class Baseline : IDisposable
{
    private readonly CancellationTokenSource abandoned = new();
    private readonly Func<CancellationToken, float[]> answer;
    private readonly Task<float[]>? meanwhile;

    public Baseline(Architecture architecture, double smoothing, Examples train, Examples test, int threads)
    {
        answer = cancellation => architecture.Shortcut?.Predict(test)
            ?? (architecture.IsStream
                ? new LinearFilter(architecture.Schema, train, smoothing, cancellation).Scores(test)
                : LinearModel.Scores(
                    architecture.Schema.Outputs, architecture.Scaling, train, test, smoothing, cancellation));
        var token = abandoned.Token;
        meanwhile = threads > 1 ? Task.Run(() => answer(token), token) : null;
    }

    /// <returns>[example][output] for the test examples.</returns>
    public float[] Scores(CancellationToken cancellation) =>
        meanwhile?.WaitAsync(cancellation).GetAwaiter().GetResult() ?? answer(cancellation);

    public void Dispose()
    {
        if (!abandoned.IsCancellationRequested)
        {
            abandoned.Cancel();
            abandoned.Dispose();
        }
    }
}
