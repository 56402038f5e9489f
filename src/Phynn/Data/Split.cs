using Phynn.Numerics;

namespace Phynn.Data;

/// <summary>Holds out a share of some examples.</summary>
internal static class Split
{
    /// <summary>Holds out the end, so that nothing is learned from the future.</summary>
    public static (Examples Kept, Examples HeldOut) ByTime(Examples all, double fraction)
    {
        var kept = all.Count - Share(all.Count, fraction);
        return (all.First(kept), all.Select([.. Enumerable.Range(kept, all.Count - kept)]));
    }

    /// <summary>
    /// Holds out the same share of each class, at random. Both parts come shuffled, so that their first examples are a
    /// fair sample even of a sorted file.
    /// </summary>
    public static (Examples Kept, Examples HeldOut) Stratified(Examples all, double fraction, RandomStream random)
    {
        var order = new int[all.Count];
        random.Permutation(order);
        var labels = all.Labels ?? new int[all.Count];
        var quotas = Quotas(labels, Share(all.Count, fraction));
        List<int> kept = [];
        List<int> heldOut = [];
        foreach (var index in order)
        {
            (quotas[labels[index]]-- > 0 ? heldOut : kept).Add(index);
        }

        // Filling quotas leaves the rare classes bunched at one end, so the order is drawn again.
        return (all.Select(Shuffled(kept, random.Fork(0))), all.Select(Shuffled(heldOut, random.Fork(1))));
    }

    private static int[] Shuffled(List<int> indices, RandomStream random)
    {
        var order = new int[indices.Count];
        random.Permutation(order);
        return Array.ConvertAll(order, place => indices[place]);
    }

    private static int Share(int count, double fraction) =>
        count < 2 ? 0 : Math.Clamp((int)Math.Round(count * fraction), 1, count - 1);

    // Shares the total among the classes by largest remainder. Each class keeps an example to train on.
    private static int[] Quotas(int[] labels, int total)
    {
        var sizes = new int[labels.Max() + 1];
        foreach (var label in labels)
        {
            sizes[label]++;
        }

        var exact = Array.ConvertAll(sizes, size => (double)size * total / labels.Length);
        var quotas = Array.ConvertAll(exact, share => (int)share);
        int[] roundedUp =
        [
            .. Enumerable.Range(0, sizes.Length)
                .Where(label => quotas[label] + 1 < sizes[label])
                .OrderByDescending(label => exact[label] - quotas[label])
                .Take(total - quotas.Sum()),
        ];
        foreach (var label in roundedUp)
        {
            quotas[label]++;
        }

        return quotas;
    }
}
