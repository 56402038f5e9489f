using System.Runtime.CompilerServices;
using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Training;

namespace Phynn.Analysis;

/// <summary>
/// z = w·x + bias on the scaled inputs, with no device: the rival that a device must beat. It is a mask with a row for
/// each output. Its recipe depends on the data alone, so every run on the same data meets the same rival.
/// </summary>
internal sealed class LinearModel
{
    private const int BatchSize = 96;
    private const int Lanes = LaneArray.Lanes;

    // Small data get as many updates as make up this many input values, which takes some tens of milliseconds.
    private const double Work = 2e7;
    private const int FewestUpdates = 600;
    private const int MostUpdates = 10_000;

    // Adam's rate for inputs of unit length.
    private const double UnitRate = 0.15;

    private readonly Workers workers;
    private readonly InputBatch inputs;
    private readonly Mask weights;
    private readonly float[] bias;
    private readonly LaneArray scores;
    private readonly OutputError error;

    private LinearModel(int outputs, Scaling scaling, Examples train, double smoothing, Workers workers)
    {
        this.workers = workers;
        inputs = new InputBatch(BatchSize, scaling, workers);
        inputs.Expect(train);
        weights = new Mask(outputs, train.Features, workers);
        bias = new float[outputs];
        scores = new LaneArray(BatchSize, outputs);
        error = new OutputError(train, outputs, smoothing, workers.Width);
    }

    /// <summary>Trains on one thread, and answers the test examples: [example][output].</summary>
    public static float[] Scores(
        int outputs, Scaling scaling, Examples train, Examples test, double smoothing, CancellationToken cancellation)
    {
        if (LeastSquares.Suits(train))
        {
            return LeastSquares.Predict(train, test, cancellation);
        }

        using var workers = new Workers(1);
        var model = new LinearModel(outputs, scaling, train, smoothing, workers);
        model.Train(train, Math.Sqrt(scaling.MeanSquareNorm(train)), cancellation);
        return model.Answer(test);
    }

    private void Train(Examples train, double norm, CancellationToken cancellation)
    {
        var size = Math.Min(BatchSize, train.Count);
        var batches = train.Count / size;
        var wanted = (int)Math.Clamp(Work / size / (train.Features + Lanes), FewestUpdates, MostUpdates);
        var updates = Math.Max(wanted, batches);
        norm = norm > 0 ? norm : 1;

        var (schedule, batch, order) = (new TrainingSettings(), new Batch(train), new int[train.Count]);
        var (first, second, gradient) = (new float[bias.Length], new float[bias.Length], new float[bias.Length]);
        for (var update = 0; update < updates; update++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (update % batches == 0)
            {
                RandomStream.For(0, "linear model").Fork(update).Permutation(order);
            }

            batch.Indices = order.AsMemory(update % batches * size, size);
            Score(batch);
            Differentiate(batch, gradient);

            var rate = UnitRate * Optimizer.Pace(schedule, update, updates);
            weights.Update(inputs, scores, new AdamStep((float)(rate / norm), 0, update + 1));
            Adam.Apply(workers.Width, new AdamStep((float)(rate / 2), 0, update + 1), gradient, bias, first, second);
        }
    }

    private float[] Answer(Examples test)
    {
        var (answers, batch, indices) = (new float[test.Count * bias.Length], new Batch(test), new int[BatchSize]);
        for (var first = 0; first < test.Count; first += BatchSize)
        {
            for (var i = 0; i < BatchSize; i++)
            {
                indices[i] = first + i;
            }

            batch.Indices = indices.AsMemory(0, Math.Min(BatchSize, test.Count - first));
            Score(batch);
            for (var i = 0; i < batch.Count * bias.Length; i++)
            {
                var (example, output) = Math.DivRem(i, bias.Length);
                answers[(first * bias.Length) + i] = error.Scale.Restore(scores[example, output], output);
            }
        }

        return answers;
    }

    [MethodImpl(Simd.Hot)]
    private void Score(Batch batch)
    {
        inputs.Load(batch.Source, batch.Indices.Span, null, default);
        weights.Encode(inputs, scores);
        for (var block = 0; block < batch.Blocks; block++)
        {
            var z = scores.Block(block);
            for (var i = 0; i < z.Length; i++)
            {
                z[i] += bias[i / Lanes];
            }
        }
    }

    // The scores become their errors, whose sums are the bias's gradient.
    [MethodImpl(Simd.Hot)]
    private void Differentiate(Batch batch, Span<float> gradient)
    {
        gradient.Clear();
        for (var block = 0; block < batch.Blocks; block++)
        {
            var errors = scores.Block(block);
            error.Replace(errors, batch, block);
            for (var i = 0; i < errors.Length; i++)
            {
                gradient[i / Lanes] += errors[i];
            }
        }
    }
}
