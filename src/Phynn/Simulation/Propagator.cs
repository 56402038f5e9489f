namespace Phynn.Simulation;

/// <summary>
/// The exact step of dr/dt = A·r + f for a constant f: r(h) = r + Change·r + Forcing·f. Change is exp(Ah) − 1, kept
/// apart from the 1 so that a slow state loses no digits, and Forcing is the integral of exp(As) over the step.
/// </summary>
/// <param name="n">The number of states. Matrices are laid out row by row.</param>
internal sealed class Propagator(int n)
{
    private const int TaylorTerms = 10;
    private const double SmallNorm = 0.125;
    private const int MostHalvings = 1000;

    // Every partial result is kept for the way back, and its memory serves the next matrix.
    private readonly List<double[]> series = [];
    private readonly List<double[]> changes = [];
    private readonly List<double[]> forcings = [];
    private readonly List<double[]> slopes = [];
    private int halvings;
    private double shortStep;

    /// <summary>The parts of a result, in order: four matrices, and a number for each state.</summary>
    public enum Part
    {
        HalfChange,
        HalfForcing,
        Change,
        Forcing,
        NoiseGain,
    }

    /// <summary>The numbers in a result.</summary>
    public int Length => Start(Part.NoiseGain) + n;

    public int Start(Part part) => (int)part * n * n;

    /// <summary>By a Taylor series over a short enough part of the step, which is then doubled.</summary>
    public void Compute(ReadOnlySpan<double> a, double step, Span<double> result)
    {
        Expand(a, step);
        changes[halvings].CopyTo(result[Start(Part.HalfChange)..]);
        forcings[halvings].CopyTo(result[Start(Part.HalfForcing)..]);
        changes[halvings + 1].CopyTo(result[Start(Part.Change)..]);
        forcings[halvings + 1].CopyTo(result[Start(Part.Forcing)..]);

        // Noise that is held over a step would leave a relaxing state too little variance. This restores it exactly.
        for (var i = 0; i < n; i++)
        {
            var decay = Math.Min(0, a[(i * n) + i] * step);
            result[Start(Part.NoiseGain) + i] = Math.Sqrt(Phi(2 * decay)) / Phi(decay);
        }
    }

    /// <summary>
    /// From the gradient for a result to that for A: the same products, in reverse. The noise's gain has no part in it,
    /// as noise has none in the adjoint.
    /// </summary>
    public void PullBack(ReadOnlySpan<double> a, double step, ReadOnlySpan<double> forResult, Span<double> forA)
    {
        Expand(a, step);
        var (forChange, forForcing, spare) = (Cleared(slopes, 0), Cleared(slopes, 1), Cleared(slopes, 2));
        Add(forResult[Start(Part.Change)..], 1, forChange);
        Add(forResult[Start(Part.Forcing)..], 1, forForcing);
        for (var i = halvings; i >= 0; i--)
        {
            // C′ = C·C + 2C and F′ = C·F + 2F.
            Array.Clear(spare);
            Add(forChange, 2, spare);
            PullBackProduct(changes[i], changes[i], 1, forChange, spare, spare);
            (forChange, spare) = (spare, forChange);
            Array.Clear(spare);
            Add(forForcing, 2, spare);
            PullBackProduct(changes[i], forcings[i], 1, forForcing, forChange, spare);
            (forForcing, spare) = (spare, forForcing);
            if (i == halvings)
            {
                Add(forResult[Start(Part.HalfChange)..], 1, forChange);
                Add(forResult[Start(Part.HalfForcing)..], 1, forForcing);
            }
        }

        forA.Clear();
        PullBackProduct(a, forcings[0], 1, forChange, forA, forForcing);
        for (var term = 1; term < TaylorTerms; term++)
        {
            Array.Clear(spare);
            PullBackProduct(a, series[TaylorTerms - term], shortStep / (term + 1), forForcing, forA, spare);
            (forForcing, spare) = (spare, forForcing);
        }
    }

    // (exp x − 1)/x
    private static double Phi(double x) => Math.Abs(x) < 1e-6 ? 1 + (x / 2) : (Math.Exp(x) - 1) / x;

    private static void Add(ReadOnlySpan<double> x, double scale, Span<double> sum)
    {
        for (var i = 0; i < sum.Length; i++)
        {
            sum[i] += scale * x[i];
        }
    }

    private void Expand(ReadOnlySpan<double> a, double step)
    {
        var sum = 0.0;
        foreach (var entry in a)
        {
            sum += Math.Abs(entry);
        }

        var norm = sum * (step / 2);
        halvings = norm > SmallNorm ? (int)Math.Min(MostHalvings, Math.Ceiling(Math.Log2(norm / SmallNorm))) : 0;
        shortStep = Math.ScaleB(step / 2, -halvings);

        // h (1 + Ah/2 (1 + Ah/3 (…)))
        var forcing = Cleared(series, 0);
        for (var term = TaylorTerms; term >= 1; term--)
        {
            var next = term > 1 ? Cleared(series, TaylorTerms + 1 - term) : Cleared(forcings, 0);
            Product(a, forcing, shortStep / (term + 1), next);
            for (var i = 0; i < n; i++)
            {
                next[(i * n) + i] += shortStep;
            }

            forcing = next;
        }

        Product(a, forcing, 1, Cleared(changes, 0));
        for (var i = 0; i <= halvings; i++)
        {
            Product(changes[i], changes[i], 1, Cleared(changes, i + 1), plusTwice: true);
            Product(changes[i], forcings[i], 1, Cleared(forcings, i + 1), plusTwice: true);
        }
    }

    private double[] Cleared(List<double[]> matrices, int index)
    {
        if (index == matrices.Count)
        {
            matrices.Add(new double[n * n]);
        }

        Array.Clear(matrices[index]);
        return matrices[index];
    }

    // Adds scale·x·y, and 2y more if asked.
    private void Product(ReadOnlySpan<double> x, double[] y, double scale, double[] product, bool plusTwice = false)
    {
        for (var i = 0; i < n; i++)
        {
            for (var k = 0; k < n; k++)
            {
                product[(i * n) + k] += plusTwice ? 2 * y[(i * n) + k] : 0;
                var factor = scale * x[(i * n) + k];
                for (var j = 0; factor != 0 && j < n; j++)
                {
                    product[(i * n) + j] += factor * y[(k * n) + j];
                }
            }
        }
    }

    // Adds the gradients for x and y, given that for scale·x·y.
    private void PullBackProduct(
        ReadOnlySpan<double> x, double[] y, double scale, double[] forProduct, Span<double> forX, double[] forY)
    {
        for (var i = 0; i < n; i++)
        {
            for (var j = 0; j < n; j++)
            {
                var gradient = scale * forProduct[(i * n) + j];
                for (var k = 0; gradient != 0 && k < n; k++)
                {
                    forX[(i * n) + k] += gradient * y[(k * n) + j];
                    forY[(k * n) + j] += gradient * x[(i * n) + k];
                }
            }
        }
    }
}
