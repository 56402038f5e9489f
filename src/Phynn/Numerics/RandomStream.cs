namespace Phynn.Numerics;

/// <summary>
/// Counter-based random numbers: each value is a hash (SplitMix64's) of a key and its index, so it does not depend on
/// which thread asks, or in what order.
/// </summary>
internal readonly record struct RandomStream(ulong Key)
{
    private const ulong GoldenGamma = 0x9E3779B97F4A7C15;

    /// <summary>The stream of one purpose, such as "mask" or "shuffle", under a user's seed.</summary>
    public static RandomStream For(long seed, string purpose)
    {
        var stream = new RandomStream(Mix((ulong)seed + GoldenGamma));
        foreach (var letter in purpose)
        {
            stream = stream.Fork(letter);
        }

        return stream;
    }

    /// <summary>An independent stream, such as that of one epoch or one example.</summary>
    public RandomStream Fork(long index) => new(Mix(~Bits(index)));

    public ulong Bits(long index) => Mix(Key + (GoldenGamma * (ulong)(index + 1)));

    /// <summary>Uniform on [0, 1).</summary>
    public double Uniform(long index) => (Bits(index) >> 11) * (1.0 / (1UL << 53));

    /// <summary>Standard normal, by Box and Muller's transform of the two halves of one hash.</summary>
    public double Normal(long index)
    {
        var bits = Bits(index);
        var radius = Math.Sqrt(-2 * Math.Log(((bits >> 32) + 0.5) / (1UL << 32)));
        return radius * Math.Cos(Math.Tau * (uint)bits / (1UL << 32));
    }

    /// <summary>Fills the span with a uniformly random order of 0 … length − 1.</summary>
    public void Permutation(Span<int> order)
    {
        for (var i = 0; i < order.Length; i++)
        {
            var j = (int)(Uniform(i) * (i + 1));
            order[i] = order[j];
            order[j] = i;
        }
    }

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
