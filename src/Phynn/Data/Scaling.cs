namespace Phynn.Data;

/// <summary>x = (value in the file − offset) · scale, for each feature.</summary>
internal sealed record Scaling(float[] Offset, float[] Scale)
{
    /// <summary>Learns the constants from the training part.</summary>
    public static Scaling Learn(Examples train, DataSchema schema, ScalingKind kind = ScalingKind.Auto)
    {
        var scaling = new Scaling(new float[train.Features], new float[train.Features]);
        Array.Fill(scaling.Scale, 1);
        if (kind == ScalingKind.Auto)
        {
            kind = schema.Image is null ? ScalingKind.Standard : ScalingKind.Centred;
        }

        if (kind == ScalingKind.None)
        {
            schema.ShiftInputs(scaling.Offset, -1);
            return scaling;
        }

        if (schema.Image is { } image)
        {
            scaling.LearnImages(train.Moments, kind, kind == ScalingKind.Standard ? image.Channels : 1);
        }
        else
        {
            scaling.LearnColumns(train.Moments, kind, schema);
        }

        return scaling;
    }

    /// <summary>The mean of |x|² over the examples.</summary>
    public double MeanSquareNorm(Examples examples)
    {
        var moments = examples.Moments;
        var sum = 0.0;
        for (var j = 0; j < Offset.Length; j++)
        {
            var bias = moments.Mean[j] - Offset[j];
            sum += (double)Scale[j] * Scale[j] * (moments.Variance[j] + (bias * bias));
        }

        return sum;
    }

    // Pixels share a scale, since one that is nearly always dark would otherwise be amplified without bound.
    private void LearnImages(Moments moments, ScalingKind kind, int groups)
    {
        var least = Math.Min(0, moments.Least.Min());
        var range = (double)moments.Most.Max() - least;
        var size = Offset.Length / groups;
        for (var start = 0; start < Offset.Length; start += size)
        {
            var deviation = Math.Sqrt(moments.Variance[start..(start + size)].Average());
            for (var j = start; j < start + size; j++)
            {
                Offset[j] = kind == ScalingKind.Unit ? least : (float)moments.Mean[j];
                Scale[j] = Inverse(kind == ScalingKind.Standard ? deviation : range);
            }
        }
    }

    // The lags of one column in a window share their constants, so that the window keeps its shape. The steps of a
    // whole series share only the scale, as pixels do: the shape that all series have in common tells none apart.
    private void LearnColumns(Moments moments, ScalingKind kind, DataSchema schema)
    {
        var lags = schema.Lags;
        var width = Offset.Length / lags;
        bool[] isCategory = [.. schema.Columns.SelectMany(c => Enumerable.Repeat(c.Categories is not null, c.Width))];
        for (var column = 0; column < width; column++)
        {
            int[] group = [.. Enumerable.Range(0, lags).Select(lag => (lag * width) + column)];
            var mean = group.Average(j => moments.Mean[j]);
            double MeanOf(int j) => schema.Steps is null ? mean : moments.Mean[j];
            var variance = group.Average(j => moments.Variance[j] + Math.Pow(moments.Mean[j] - MeanOf(j), 2));
            var least = group.Min(j => moments.Least[j]);
            var range = (double)group.Max(j => moments.Most[j]) - least;

            // A rare category has a tiny deviation, so categories keep their range.
            var byDeviation = kind == ScalingKind.Standard && range > 0 && !isCategory.ElementAtOrDefault(column);
            foreach (var j in group)
            {
                Offset[j] = kind == ScalingKind.Unit ? least : (float)MeanOf(j);
                Scale[j] = Inverse(byDeviation ? Math.Sqrt(variance) : range);
            }
        }
    }

    private static float Inverse(double spread) => float.IsFinite((float)(1 / spread)) ? (float)(1 / spread) : 1;
}
