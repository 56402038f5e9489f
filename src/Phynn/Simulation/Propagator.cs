namespace Phynn.Simulation;

/// <summary>
/// The exact step of dr/dt = A·r + f for a constant f: r(h) = r + Change·r + Forcing·f. Change is exp(Ah) − 1, kept
/// apart from the 1 so that a slow state loses no digits, and Forcing is the integral of exp(As) over the step.
/// </summary>
internal sealed record Propagator(double[,] Change, double[,] Forcing)
{
    private const int TaylorTerms = 10;
    private const double SmallNorm = 0.125;
    private const int MostHalvings = 1000;

    /// <summary>By a Taylor series over a short enough part of the step, which is then doubled.</summary>
    public static Propagator Over(double[,] a, double step)
    {
        var norm = a.Cast<double>().Sum(Math.Abs) * step;
        var halvings = norm > SmallNorm ? (int)Math.Min(MostHalvings, Math.Ceiling(Math.Log2(norm / SmallNorm))) : 0;
        var h = Math.ScaleB(step, -halvings);

        // h (1 + Ah/2 (1 + Ah/3 (…)))
        var forcing = new double[a.GetLength(0), a.GetLength(0)];
        for (var n = TaylorTerms; n >= 1; n--)
        {
            forcing = Product(a, forcing, h / (n + 1));
            for (var i = 0; i < a.GetLength(0); i++)
            {
                forcing[i, i] += h;
            }
        }

        var propagator = new Propagator(Product(a, forcing, 1), forcing);
        for (var i = 0; i < halvings; i++)
        {
            propagator = propagator.Doubled();
        }

        return propagator;
    }

    public Propagator Doubled() => new(Product(Change, Change, 1, plusTwice: true), Product(Change, Forcing, 1, true));

    // scale·x·y, and 2y more if asked.
    private static double[,] Product(double[,] x, double[,] y, double scale, bool plusTwice = false)
    {
        var n = x.GetLength(0);
        var product = new double[n, n];
        for (var i = 0; i < n; i++)
        {
            for (var k = 0; k < n; k++)
            {
                product[i, k] += plusTwice ? 2 * y[i, k] : 0;
                var factor = scale * x[i, k];
                for (var j = 0; factor != 0 && j < n; j++)
                {
                    product[i, j] += factor * y[k, j];
                }
            }
        }

        return product;
    }
}
