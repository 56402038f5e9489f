namespace Phynn.Equations;

/// <summary>
/// Orders named formulas so that each follows those it uses. It does not recurse, so any chain is safe.
/// </summary>
internal static class DependencyOrder
{
    private const int LongestCircleShown = 8;

    /// <param name="roots">The names that are wanted.</param>
    /// <param name="formulaOf">A name's formula, or null if it has none or needs no ordering.</param>
    public static List<string> Of(IEnumerable<string> roots, Func<string, Formula?> formulaOf)
    {
        var order = new List<string>();
        var finished = new Dictionary<string, bool>();
        var path = new List<string>();
        var pending = new Stack<Queue<string>>([new Queue<string>(roots)]);
        while (true)
        {
            if (!pending.Peek().TryDequeue(out var name))
            {
                if (path.Count == 0)
                {
                    return order;
                }

                order.Add(path[^1]);
                finished[path[^1]] = true;
                path.RemoveAt(path.Count - 1);
                pending.Pop();
            }
            else if (formulaOf(name) is { } formula && !finished.GetValueOrDefault(name))
            {
                if (!finished.TryAdd(name, false))
                {
                    throw Circle(formula, [.. path.SkipWhile(step => step != name)]);
                }

                path.Add(name);
                pending.Push(new Queue<string>(formula.Syntax.Names()));
            }
        }
    }

    private static InputException Circle(Formula formula, string[] circle)
    {
        string[] shown = circle.Length > LongestCircleShown ? [.. circle.Take(LongestCircleShown), "…"] : circle;
        return formula.Spot.Error(
            $"the definition of '{circle[0]}' is circular: {string.Join(" → ", shown)} → {circle[0]}. "
            + "Give one of them a value, or an equation, of its own.");
    }
}
