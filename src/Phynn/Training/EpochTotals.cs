using Phynn.Network;

namespace Phynn.Training;

/// <summary>The running sums of an epoch. They are one array, which a checkpoint keeps.</summary>
internal sealed class EpochTotals
{
    private enum Total
    {
        Seconds,
        Examples,
        Loss,
        Correct,
        Cosines,
        CosineSum,
        CosineSquares,
    }

    public double[] Sums { get; } = new double[(int)Total.CosineSquares + 1];

    public double Seconds => this[Total.Seconds];

    public double MeanLoss => this[Total.Loss] / this[Total.Examples];

    public double? Alignment => this[Total.Cosines] > 0 ? this[Total.CosineSum] / this[Total.Cosines] : null;

    public double? AlignmentSpread => Alignment is { } mean
        ? Math.Sqrt(Math.Max(0, (this[Total.CosineSquares] / this[Total.Cosines]) - (mean * mean)))
        : null;

    private ref double this[Total total] => ref Sums[(int)total];

    public double Score(Loss loss) => loss.Score(this[Total.Loss], this[Total.Correct], this[Total.Examples]);

    public void Add(BatchResult batch, double seconds)
    {
        this[Total.Seconds] += seconds;
        this[Total.Examples] += batch.Examples;
        this[Total.Loss] += batch.Loss;
        this[Total.Correct] += batch.Correct;
        if (double.IsFinite(batch.Cosine))
        {
            this[Total.Cosines]++;
            this[Total.CosineSum] += batch.Cosine;
            this[Total.CosineSquares] += batch.Cosine * batch.Cosine;
        }
    }
}
