namespace Phynn.Simulation.Probing;

/// <summary>A state or an output over a probe's run.</summary>
/// <param name="Name">Of its trace.</param>
/// <param name="Size">Its elements.</param>
/// <param name="Values">[instant][element].</param>
internal sealed record Course(string Name, int Size, double[] Values)
{
    public int Rows => Values.Length / Size;

    /// <summary>The instants before the first that is NaN or infinite.</summary>
    public int FiniteRows
    {
        get
        {
            var i = 0;
            while (i < Values.Length && double.IsFinite(Values[i]))
            {
                i++;
            }

            return i / Size;
        }
    }

    /// <summary>The least and the largest value of the first rows, over all elements.</summary>
    public (double Least, double Largest) Extremes(int rows)
    {
        var (least, largest) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (var value in Values.AsSpan(0, rows * Size))
        {
            (least, largest) = (Math.Min(least, value), Math.Max(largest, value));
        }

        return rows > 0 ? (least, largest) : (0, 0);
    }

    /// <summary>
    /// The instants at which the distance from another course triples, if it grows exponentially. Each tripling then
    /// takes a fair share of the whole time. After a jump, or in a low power of the time, only the last few do.
    /// </summary>
    public List<int>? Parting(Course other, int rows)
    {
        var (triplings, level) = (new List<int>(), 0.0);
        for (var i = 0; i < rows * Size; i++)
        {
            if (Math.Abs(Values[i] - other.Values[i]) is var distance && distance > 3 * level)
            {
                level = distance;
                triplings.Add(i / Size);
            }
        }

        List<int> slow =
            [.. triplings.Skip(1).Where((row, i) => row - triplings[i] >= Math.Max(2, triplings[^1] / 40))];
        return slow.Count >= 8 ? slow : null;
    }

    /// <summary>The rms distance of the elements from their own means, over the first rows.</summary>
    public double Spread(int rows)
    {
        var (means, squares) = (new double[Size], 0.0);
        for (var i = 0; i < rows * Size; i++)
        {
            means[i % Size] += (Values[i] - Values[i % Size]) / rows;
        }

        for (var i = 0; i < rows * Size; i++)
        {
            var distance = Values[i] - Values[i % Size] - means[i % Size];
            squares += distance * distance;
        }

        return Math.Sqrt(squares / Math.Max(1, rows * Size));
    }
}
