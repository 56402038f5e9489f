using Phynn.Equations;

namespace Phynn.Tests.Equations;

/// <summary>The values of expressions, for tests of the language that need no kernel.</summary>
internal static class Evaluate
{
    public static Quantity Constant(string text, string parameters = "") =>
        new Constants(new TestSystem("") { Parameters = parameters }.Text.Parameters)
            .Evaluate(new SourceText(text, new Place("value", 1, 1)));

    /// <summary>An expression of numbers, given the value of each leaf.</summary>
    public static double At(Node node, Func<Symbol, double> valueOf)
    {
        var graph = node.Graph;
        var result = graph.Rewrite([node], part => part.Symbol is { } leaf ? graph.Constant(valueOf(leaf)) : null)[0];
        Assert.True(result.IsConstant);
        return result.Value;
    }

    /// <summary>The message with which a system is refused.</summary>
    public static string Refusal(TestSystem system) => Assert.Throws<InputException>(() => system.Setup()).Message;
}
