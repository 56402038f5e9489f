using Phynn.Equations;

namespace Phynn.Tests.Equations;

public class LimitTests
{
    [Fact]
    public void The_deepest_nesting_allowed_fits_a_small_stack()
    {
        var text = $"dr/dt = {Repeat("-1*-sin(r + 2^", Limits.Nesting)}r{Repeat(")", Limits.Nesting)}";
        DynamicalSystem? system = null;

        var thread = new Thread(() => system = new TestSystem(text).Bind(), maxStackSize: 512 * 1024);
        thread.Start();
        thread.Join();

        var sines = Node.InOrder([system!.States[0].Change]).Count(node => node.Op == Op.Sin);
        Assert.Equal(Limits.Nesting, sines);
    }

    [Fact]
    public void Deeper_nesting_is_refused() =>
        PastLimit($"dr/dt = {Repeat("(", 40_000)}r{Repeat(")", 40_000)}", Limits.Nesting);

    [Fact]
    public void A_long_run_of_signs_does_not_recurse() =>
        Near.Equal(-3, Evaluate.Constant(Repeat("-", 50_001) + "3").Value, 0);

    [Theory]
    [InlineData("^r")]
    [InlineData("+r")]
    [InlineData("*r")]
    public void A_long_run_of_operations_is_refused(string link) =>
        PastLimit($"dr/dt = r{Repeat(link, Limits.Operations + 1)}", Limits.Operations);

    [Fact]
    public void A_long_chain_of_definitions_does_not_recurse()
    {
        var chain = Lines(4000, i => $"a{i} = a{i + 1} + 1");

        var system = new TestSystem($"dr/dt = a0\n{chain}\na4000 = r").Bind();

        Near.Equal(4000.5, Evaluate.At(system.States[0].Change, _ => 0.5), 1e-9);
    }

    [Fact]
    public void A_long_circle_is_shown_in_part()
    {
        var message = Evaluate.Refusal(new TestSystem($"dr/dt = a0\n{Lines(3000, i => $"a{i} = a{(i + 1) % 3000}")}"));

        Assert.Contains("a6 → a7 → … → a0", message, StringComparison.Ordinal);
    }

    [Fact]
    public void Definitions_that_double_are_shared_and_print_briefly()
    {
        var chain = Lines(100, i => $"a{i + 1} = sin(a{i})*cos(a{i})");

        var change = new TestSystem($"dr/dt = a100\na0 = r\n{chain}").Bind().States[0].Change;

        Assert.Equal(301, Node.InOrder([change]).Count);
        Assert.Equal(Printer.LongestText, Printer.Print(change).Length);
    }

    [Fact]
    public void Delays_that_double_the_work_are_refused() => PastLimit(
        $"dr/dt = a40\na0 = r\n{Lines(40, i => $"a{i + 1} = a{i}*a{i}(t - 2^{i})")}",
        Limits.Operations);

    [Fact]
    public void Matrices_that_double_are_refused() => PastLimit(
        $"dr/dt = a40 @ r\na0 = W\n{Lines(40, i => $"a{i + 1} = a{i} + a{i}")}",
        Limits.MatrixTerms,
        "W | shape = 2 x 2");

    [Fact]
    public void Too_much_text_is_refused() =>
        PastLimit($"dr/dt = r{Repeat(" ", Limits.Characters)}", Limits.Characters);

    [Fact]
    public void Too_long_a_name_is_refused() => PastLimit($"dr/dt = {Repeat("a", 65)}", Limits.NameLength);

    [Fact]
    public void Too_many_equations_are_refused() => PastLimit(Lines(201, i => $"dr{i}/dt = 1"), Limits.States);

    [Theory]
    [InlineData("W | shape = 1e12 x 2", Limits.ArrayLength)]
    [InlineData("W | shape = 65536 x 65536", Limits.Elements)]
    public void Too_large_an_array_is_refused_before_it_is_made(string parameters, long limit) =>
        PastLimit("dr/dt = W @ r", limit, parameters);

    private static void PastLimit(string equations, long limit, string parameters = "") => Assert.Contains(
        $"limit of {limit}",
        Evaluate.Refusal(new TestSystem(equations) { Parameters = parameters }),
        StringComparison.Ordinal);

    private static string Repeat(string text, int count) => string.Concat(Enumerable.Repeat(text, count));

    private static string Lines(int count, Func<int, string> line) =>
        string.Join('\n', Enumerable.Range(0, count).Select(line));
}
