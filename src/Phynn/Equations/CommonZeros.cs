namespace Phynn.Equations;

/// <summary>
/// Cancels a zero that lies both above and below the line, as in v/(1 − exp(−v)). A function that passes through the
/// origin is written as f(z) = z·q(z) with q(0) = 1, and z then cancels.
/// </summary>
internal sealed class CommonZeros(Proportions proportions)
{
    /// <returns>Whether there was such a zero.</returns>
    public bool Cancel(Factors product)
    {
        var whole = WholePowers(product);
        var vanishing = whole.FindAll(own => Vanishes(own.Factor) && whole.Exists(
            other => own.Power * other.Power < 0 && ShareZero(own.Factor, other.Factor)));
        foreach (var (function, power) in vanishing)
        {
            product.Raise(function, -power);
            product.Include(function[0], power);
            product.Include(OverArgument(function), power);
        }

        whole = vanishing.Count > 0 ? WholePowers(product) : [];
        foreach (var (above, below) in whole.SelectMany(_ => whole, (a, b) => (a.Factor, b.Factor)))
        {
            var times = Math.Min(product[above], -product[below]);
            if (times > 0 && proportions.Ratio(above, below) is { } ratio)
            {
                product.Raise(above, -times);
                product.Raise(below, times);
                product.Include(ratio, times);
            }
        }

        return vanishing.Count > 0;
    }

    private static List<(Node Factor, double Power)> WholePowers(Factors product) =>
        product.All.FindAll(entry => double.IsInteger(entry.Power));

    private static bool Vanishes(Node factor) => factor.Op is Op.Expm1 or Op.Sin or Op.Tan or Op.Sinh or Op.Tanh;

    // q(z), with B(z) = z/(eᶻ − 1).
    private static Node OverArgument(Node function)
    {
        var z = function[0];
        return function.Op switch
        {
            Op.Expm1 => 1 / z.Apply(Op.Bernoulli),
            Op.Sin => z.Apply(Op.Sinc),
            Op.Tan => z.Apply(Op.Sinc) / z.Apply(Op.Cos),
            Op.Sinh => z.Apply(Op.Abs).Apply(Op.Exp) / (-2 * z.Apply(Op.Abs)).Apply(Op.Bernoulli),
            _ => 1 / ((2 * z).Apply(Op.Bernoulli) + z),
        };
    }

    // The factors with which this one is zero.
    private static IEnumerable<Node> Zeros(Node factor) =>
        (Vanishes(factor) ? Factors.Of(factor[0]) : [(factor, 1)])
            .Where(inner => inner.Power > 0 && !inner.Factor.IsConstant).Select(inner => inner.Factor);

    private bool ShareZero(Node a, Node b) =>
        Zeros(a).Any(left => Zeros(b).Any(right => proportions.Ratio(left, right) is not null));
}
