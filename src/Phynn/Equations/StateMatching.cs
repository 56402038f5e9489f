namespace Phynn.Equations;

/// <summary>
/// Decides which state each differential equation moves: one whose highest derivative it holds, and which no other
/// equation needs. Those on the left come first.
/// </summary>
internal sealed class StateMatching
{
    private readonly List<Statement> statements;
    private readonly List<List<string>> derivatives;
    private readonly Dictionary<string, int> moverOf = [];
    private readonly HashSet<string> exceeded = [];

    private StateMatching(List<Statement> statements)
    {
        this.statements = statements;
        derivatives = statements.ConvertAll(DerivativesIn);
    }

    /// <summary>The statements, each differential equation with its state and its order.</summary>
    public static List<Statement> Assign(List<Statement> statements, HashSet<string> variables)
    {
        var matching = new StateMatching(statements);
        matching.FindEquations(variables);
        matching.Match();
        return statements;
    }

    private static List<string> DerivativesIn(Statement statement)
    {
        var found = new List<string>();
        statement.Left.Syntax.FindDerivatives(found);
        statement.Right.Syntax.FindDerivatives(found);
        return found;
    }

    // "V = L*dI/dt + R*I" defines V, unless V is something already. Then it is the equation of I.
    private void FindEquations(HashSet<string> variables)
    {
        var taken = new HashSet<string>(variables);
        for (var i = 0; i < statements.Count; i++)
        {
            taken.UnionWith(derivatives[i].Select(name => name.TrimEnd('\'')));
            taken.Add(derivatives[i].Count == 0 ? statements[i].Name : "");
        }

        for (var i = 0; i < statements.Count; i++)
        {
            var (kind, hasDerivative) = (statements[i].Kind, derivatives[i].Count > 0);
            if (kind == StatementKind.Definition && hasDerivative && taken.Contains(statements[i].Name))
            {
                statements[i] = statements[i] with { Kind = StatementKind.Rate };
            }
            else if (kind == StatementKind.Rate && !hasDerivative)
            {
                throw Statement.NotAnEquation(statements[i].Spot);
            }

            if (statements[i].Kind != StatementKind.Rate)
            {
                derivatives[i].Clear();
            }

            foreach (var name in derivatives[i])
            {
                for (var lower = name[..^1]; lower.EndsWith('\''); lower = lower[..^1])
                {
                    exceeded.Add(lower);
                }
            }
        }
    }

    private void Match()
    {
        for (var i = 0; i < statements.Count && moverOf.Count <= Limits.States; i++)
        {
            TryToPlace(i, []);
        }

        // One that is left over takes its first derivative, and is then refused as a state's second equation.
        for (var i = 0; i < statements.Count; i++)
        {
            if (derivatives[i] is [var first, ..])
            {
                var highest = derivatives[i].Find(name => moverOf.GetValueOrDefault(name, -1) == i) ?? first;
                var state = highest.TrimEnd('\'');
                statements[i] = statements[i] with { Name = state, Order = highest.Length - state.Length };
            }
        }
    }

    // Takes a free derivative, or else one whose equation can move on to another.
    private bool TryToPlace(int equation, HashSet<string> tried)
    {
        var candidates = derivatives[equation].FindAll(name => !exceeded.Contains(name));
        var chosen = candidates.Find(name => !moverOf.ContainsKey(name))
            ?? candidates.Find(name => tried.Add(name) && TryToPlace(moverOf[name], tried));
        if (chosen is not null)
        {
            moverOf[chosen] = equation;
        }

        return chosen is not null;
    }
}
