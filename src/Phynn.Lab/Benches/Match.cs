namespace Phynn.Lab.Benches;

/// <summary>Where a pattern lies in a signal.</summary>
/// <param name="Position">The index of the pattern's first sample, with its fraction.</param>
/// <param name="Scale">The factor on the pattern that fits best. It is negative if the signal is inverted.</param>
internal sealed record Match(double Position, double Scale)
{
    private const double Weakest = 0.6;
    private const double NearlyBest = 0.9;

    /// <summary>
    /// The earliest good match between two positions, since later ones are its echoes. Null if there is none.
    /// </summary>
    public static Match? Find(ReadOnlySpan<float> pattern, ReadOnlySpan<float> signal, int first, int last)
    {
        last = Math.Min(last, signal.Length - pattern.Length);
        double energy = Signal.Dot(pattern, pattern);
        var cosines = new double[Math.Max(0, last - first + 1)];
        for (var i = 0; i < cosines.Length; i++)
        {
            var window = signal.Slice(first + i, pattern.Length);
            var norms = Math.Sqrt(energy * Signal.Dot(window, window));
            cosines[i] = norms > 0 ? Math.Abs(Signal.Dot(pattern, window)) / norms : 0;
        }

        var best = cosines.DefaultIfEmpty().Max();
        if (!(best >= Weakest))
        {
            return null;
        }

        // The top of the first hill that comes near the best, refined by a parabola through its neighbours.
        var peak = Array.FindIndex(cosines, cosine => cosine >= NearlyBest * best);
        for (var i = peak; i < cosines.Length && cosines[i] >= NearlyBest * NearlyBest * best; i++)
        {
            peak = cosines[i] > cosines[peak] ? i : peak;
        }

        var fraction = 0.0;
        if (peak > 0 && peak < cosines.Length - 1)
        {
            var (before, after) = (cosines[peak] - cosines[peak - 1], cosines[peak] - cosines[peak + 1]);
            fraction = before + after > 0 ? (before - after) / (before + after) / 2 : 0;
        }

        return new Match(
            first + peak + fraction,
            Signal.Dot(pattern, signal.Slice(first + peak, pattern.Length)) / energy);
    }
}
