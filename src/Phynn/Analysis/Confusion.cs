namespace Phynn.Analysis;

internal static class Confusion
{
    /// <summary>How many examples there are of each [true class, predicted class].</summary>
    public static int[,] Of(int[] truth, int[] predicted, int classes)
    {
        var counts = new int[classes, classes];
        for (var i = 0; i < truth.Length; i++)
        {
            counts[truth[i], predicted[i]]++;
        }

        return counts;
    }
}
