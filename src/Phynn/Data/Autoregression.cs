namespace Phynn.Data;

/// <summary>
/// Fits a forecast's <see cref="Shortcut"/>: the step from a target's last value, by least squares on a constant, the
/// last row's levels, and the differences between neighbouring rows, newest first. It takes as many of those terms as
/// Hannan and Quinn's criterion allows, so that with none worth having it repeats the last value.
/// </summary>
internal sealed class Autoregression
{
    private const int MostTerms = 400;
    private const int ExamplesPerTerm = 4;
    private const double MostProducts = 5e8;

    // A random walk seems to return to its mean. This is the square of Dickey and Fuller's 5% point for that illusion.
    private const double UnitRootPenalty = 8.2;

    // What any other choice must gain over the last value besides, since a false drift costs a random walk its tie.
    private const double DeparturePenalty = 3;

    // A term that the earlier ones explain to within this share is one of them over again.
    private const double Dependent = 1e-10;

    // float32's relative rounding, squared. A closer fit than this is no better.
    private const double Rounding = 4e-15;

    private readonly Examples train;
    private readonly int[] last;
    private readonly int count;

    // After the constant. Each is x[Feature] − x[Less], or without Less, x[Feature] − its mean.
    private readonly (int Feature, int? Less)[] terms;

    // Of [1, terms, steps of the targets], summed over the examples.
    private readonly double[,] products;

    private Autoregression(Examples train, DataSchema schema)
    {
        this.train = train;
        last = [.. Enumerable.Range(0, schema.Outputs).Select(output => schema.LastValue(output)!.Value)];
        var (width, newest) = (schema.RowWidth, schema.Features - schema.RowWidth);
        var levels = Enumerable.Range(newest, width).Select(j => (j, (int?)null));
        var differences = Enumerable.Range(width, newest).Reverse().Select(j => (j, (int?)(j - width)));
        terms = [.. levels.Concat(differences).Take(MostTerms)];

        var size = 1 + terms.Length + last.Length;
        count = (int)Math.Min(train.Count, Math.Max(ExamplesPerTerm * size, MostProducts / size / size));
        products = Products(size);
    }

    /// <summary>Null unless the data are windows that hold the past of every target.</summary>
    public static Shortcut? Fit(Examples train, DataSchema schema)
    {
        if (schema.Window is null || Shortcut.LastValue(schema) is not { } shortcut)
        {
            return null;
        }

        var fit = new Autoregression(train, schema);
        var best = new Choice[schema.Outputs];
        for (var output = 0; output < best.Length; output++)
        {
            best[output] = new Choice(fit.Criterion(fit.products, output, 0) - DeparturePenalty, []);
        }

        fit.Search(best, withOwnLevels: false);
        fit.Search(best, withOwnLevels: true);
        for (var output = 0; output < best.Length; output++)
        {
            fit.Write(best[output], shortcut, output);
        }

        return shortcut;
    }

    private double[,] Products(int size)
    {
        var (sums, x, z) = (new double[size, size], new float[train.Features], new double[size]);
        z[0] = 1;
        foreach (var example in Split.Evenly(train.Count, count))
        {
            train.Read(example, x);
            for (var k = 0; k < terms.Length; k++)
            {
                var (feature, less) = terms[k];
                z[1 + k] = x[feature] - (less is { } before ? x[before] : train.Moments.Mean[feature]);
            }

            for (var output = 0; output < last.Length; output++)
            {
                z[Step(output)] = (double)train.Targets![(example * last.Length) + output] - x[last[output]];
            }

            for (var a = 0; a < size; a++)
            {
                for (var b = 0; b < size; b++)
                {
                    sums[a, b] += z[a] * z[b];
                }
            }
        }

        return sums;
    }

    private int Step(int output) => 1 + terms.Length + output;

    // Gauss-Jordan elimination takes the terms in one by one. After each, a target's column holds the coefficients of
    // those taken, and its diagonal the sum of the squared residuals.
    private void Search(Choice[] best, bool withOwnLevels)
    {
        var matrix = (double[,])products.Clone();
        List<int> taken = [];
        for (var k = 0; k <= terms.Length && (taken.Count + 1) * ExamplesPerTerm <= count; k++)
        {
            var isOwnLevel = k > 0 && terms[k - 1].Less is null && last.Contains(terms[k - 1].Feature);
            if ((isOwnLevel && !withOwnLevels) || matrix[k, k] <= Dependent * products[k, k])
            {
                continue;
            }

            Eliminate(matrix, k);
            taken.Add(k);
            for (var output = 0; output < best.Length; output++)
            {
                var criterion = Criterion(matrix, output, taken.Count) + (withOwnLevels ? UnitRootPenalty : 0);
                if (criterion < best[output].Criterion)
                {
                    best[output] = new Choice(criterion, [.. taken.Select(term => (term, matrix[term, Step(output)]))]);
                }
            }
        }
    }

    private static void Eliminate(double[,] matrix, int pivot)
    {
        var size = matrix.GetLength(0);
        for (var column = pivot + 1; column < size; column++)
        {
            matrix[pivot, column] /= matrix[pivot, pivot];
        }

        for (var row = 0; row < size; row++)
        {
            for (var column = pivot + 1; row != pivot && column < size; column++)
            {
                matrix[row, column] -= matrix[row, pivot] * matrix[pivot, column];
            }
        }
    }

    // n·ln(mean squared residual) + 2·k·ln ln n, for k terms and n examples.
    private double Criterion(double[,] matrix, int output, int taken)
    {
        var (mean, variance) = (train.Moments.Mean[last[output]], train.Moments.Variance[last[output]]);
        var floor = (Rounding * ((mean * mean) + variance)) + double.Epsilon;
        return (count * Math.Log(Math.Max(matrix[Step(output), Step(output)] / count, floor)))
            + (2 * taken * Math.Log(Math.Log(Math.Max(count, 16))));
    }

    private void Write(Choice choice, Shortcut shortcut, int output)
    {
        var weights = shortcut.Weights.AsSpan(output * train.Features, train.Features);
        foreach (var (term, coefficient) in choice.Coefficients)
        {
            if (term == 0)
            {
                shortcut.Bias[output] += coefficient;
                continue;
            }

            var (feature, less) = terms[term - 1];
            weights[feature] += coefficient;
            if (less is { } before)
            {
                weights[before] -= coefficient;
            }
            else
            {
                shortcut.Bias[output] -= coefficient * train.Moments.Mean[feature];
            }
        }
    }

    private sealed record Choice(double Criterion, (int Term, double Coefficient)[] Coefficients);
}
