using System.Globalization;
using CsCheck;
using Phynn.Equations;

namespace Phynn.Tests.Equations;

public class LanguagePropertyTests
{
    private const double R = 0.7;

    private static readonly Gen<Written> Leaves = Gen.OneOf(
        Gen.Const(new Written("r", R, Level.Atom)),
        Gen.Int[1, 12].Select(n => new Written(Units.Format(n / 4.0), n / 4.0, Level.Atom)));

    private static readonly string[] Pieces =
    [
        "r", "h", "u1", "tau_D", "W", "v", "xi", "t", "n", "pi", "cos", "max", "sum", "dr/dt", "r[n+1]", "ms", "0",
        "2", "1e38", ".", "e", "+", "-", "*", "/", "^", "@", "(", ")", "[", "]", ",", "=", ";", "#", "\n", " ",
        "\\", "\0", "\uD800", "µ", "*0", "+v", "*xi", "(t - tau_D)", "W @ ", "^0.5",
        "i", "|", "'", "r'", "h″", "d^2r/dt^2", "dh/dt", "d", "/dt", "²", "⁻", ".re", "integral(r)", "shift(v, 1)",
        "conj(", "sin^2(", " V", " m/s", "1/", "/(m K)", "10^",
    ];

    private static readonly Gen<string> Tokens = Gen.Int[0, Pieces.Length - 1].Select(i => Pieces[i]);

    private enum Level
    {
        Sum,
        Product,
        Signed,
        Power,
        Atom,
    }

    [Fact]
    public void An_expression_has_the_value_of_the_tree_it_was_written_from() =>
        Sample(Expressions(4), 300, written =>
            Near.Equal(written.Value, ValueOf(written.Text), written.Tolerance, written.Text));

    [Fact]
    public void A_printed_expression_reads_back_with_its_value() => Sample(Expressions(4), 300, written =>
    {
        var printed = Printer.Print(Bind(written.Text), number: x => x.ToString("R", CultureInfo.InvariantCulture));

        Near.Equal(written.Value, ValueOf(printed), written.Tolerance, $"{written.Text} as {printed}");
    });

    [Fact]
    public void Any_text_is_bound_or_refused_with_a_place() =>
        Sample(Tokens.Array[0, 12], 1000, tokens => BindsOrIsRefused("dr/dt = " + string.Concat(tokens)));

    [Fact]
    public void Any_left_side_is_bound_or_refused_with_a_place() =>
        Sample(Tokens.Array[0, 6], 1000, tokens => BindsOrIsRefused(string.Concat(tokens) + " = u1*u2*r/tau_D"));

    [Fact]
    public void Any_slip_in_the_published_equations_is_bound_or_refused_with_a_place()
    {
        var text = TestSystem.Optoelectronic.Equations;
        var slips = Gen.Select(Gen.Int[0, text.Length - 3], Gen.Int[0, 3], Tokens.Array[0, 2]);

        Sample(slips, 1000, slip =>
            BindsOrIsRefused(text.Remove(slip.Item1, slip.Item2).Insert(slip.Item1, string.Concat(slip.Item3))));
    }

    // One stream for all samples, so that every run tests the same ones.
    private static void Sample<T>(Gen<T> generator, int count, Action<T> check)
    {
        var random = new PCG(1, 2024);
        for (var i = 0; i < count; i++)
        {
            check(generator.Generate(random, null, out _));
        }
    }

    private static void BindsOrIsRefused(string equations)
    {
        var system = TestSystem.Optoelectronic.WithParameters("W = 1 | shape = 2 x 2; v = 1 | shape = 2");

        var fault = Record.Exception(() => (system with { Equations = equations }).Setup());

        Assert.True(fault is null or InputException, $"{equations}\n{fault}");
        if (fault is not null)
        {
            const string place = @"equations:\d+:\d+|input|output|(time|controls|parameters)\.\w+";
            Assert.Matches($@"^({place}): \P{{Cc}}+[.?]$", fault.Message);
        }
    }

    private static Node Bind(string text) => new TestSystem($"dr/dt = {text}").Bind().States[0].Change;

    private static double ValueOf(string text) => Evaluate.At(Bind(text), _ => R);

    private static Gen<Written> Expressions(int depth)
    {
        if (depth == 0)
        {
            return Leaves;
        }

        var inner = Expressions(depth - 1);
        return Gen.Select(Gen.Int[0, 9], inner, inner, Combine).Where(written => Math.Abs(written.Value) < 1e3);
    }

    private static Written Combine(int kind, Written a, Written b) => kind switch
    {
        0 => new($"{a.Text} + {b.Within(Level.Product)}", a.Value + b.Value, Level.Sum),
        1 => new($"{a.Text} - {b.Within(Level.Product)}", a.Value - b.Value, Level.Sum),
        2 => new($"{a.Within(Level.Product)}*{b.Within(Level.Signed)}", a.Value * b.Value, Level.Product),
        3 when Math.Abs(b.Value) > 0.01 =>
            new($"{a.Within(Level.Product)}/{b.Within(Level.Signed)}", a.Value / b.Value, Level.Product),
        4 => new($"-{a.Within(Level.Signed)}", -a.Value, Level.Signed),
        5 when a.Value > 0.01 =>
            new($"{a.Within(Level.Atom)}^{b.Within(Level.Signed)}", Math.Pow(a.Value, b.Value), Level.Power),
        6 => new($"cos({a.Text})", Math.Cos(a.Value), Level.Atom),
        7 => new($"min({a.Text}, {b.Text})", Math.Min(a.Value, b.Value), Level.Atom),
        _ => a,
    };

    private sealed record Written(string Text, double Value, Level Level)
    {
        public double Tolerance => 1e-8 * (1 + Math.Abs(Value));

        public string Within(Level least) => Level >= least ? Text : $"({Text})";
    }
}
