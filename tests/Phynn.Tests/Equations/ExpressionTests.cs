using System.Globalization;
using Phynn.Equations;

namespace Phynn.Tests.Equations;

public class ExpressionTests
{
    [Theory]
    [InlineData("1 + 2*3", 7)]
    [InlineData("10 - 4 - 3", 3)]
    [InlineData("24/4/2", 3)]
    [InlineData("1/2*8", 4)]
    [InlineData("-2^2", -4)]
    [InlineData("(-2)^2", 4)]
    [InlineData("2^3^2", 512)]
    [InlineData("2**3**2", 512)]
    [InlineData("2^-1", 0.5)]
    [InlineData("2^-2^2", 0.0625)]
    [InlineData("2^-1*6", 3)]
    [InlineData("3*-2", -6)]
    [InlineData("3 - -+2", 5)]
    [InlineData(".5 + 5. + 1e1 + 1E-1 + 2.5e+1", 40.6)]
    [InlineData("6 − 2×2 – 3·0.5", 0.5)]
    [InlineData("1\u00A0+\t2", 3)]
    [InlineData("π - pi", 0)]
    public void Operators_bind_as_they_do_in_Python(string text, double expected) =>
        Near.Equal(expected, Evaluate.Constant(text).Value, 1e-12);

    [Theory]
    [InlineData("sin(pi/6)", 0.5)]
    [InlineData("cos(60 deg)", 0.5)]
    [InlineData("tan(pi/4)", 1)]
    [InlineData("4*atan(1)", Math.PI)]
    [InlineData("4*arctan(1)", Math.PI)]
    [InlineData("exp(1)", Math.E)]
    [InlineData("log(2)", 0.6931471805599453)]
    [InlineData("ln(2)", 0.6931471805599453)]
    [InlineData("log10(1000)", 3)]
    [InlineData("sqrt(6.25)", 2.5)]
    [InlineData("sinh(log(2))", 0.75)]
    [InlineData("cosh(log(2))", 1.25)]
    [InlineData("tanh(log(2))", 0.6)]
    [InlineData("softplus(0)", 0.6931471805599453)]
    [InlineData("softplus(1000)", 1000)]
    [InlineData("sigmoid(log(3))", 0.75)]
    [InlineData("abs(-3)", 3)]
    [InlineData("min(3, -1, 2)", -1)]
    [InlineData("max(3, -1, 4)", 4)]
    [InlineData("round(2.6)", 3)]
    [InlineData("relu(-2) + relu(3)", 3)]
    [InlineData("100*sign(-2) + 10*sign(0) + sign(5)", -99)]
    [InlineData("100*step(-2) + 10*step(0) + step(5)", 11)]
    [InlineData("100*clip(-5, 1, 3) + 10*clip(2, 1, 3) + clip(5, 1, 3)", 123)]
    [InlineData("pow(2, 5)", 32)]
    [InlineData("sin^2(pi/3) + cos²(pi/4)", 1.25)]
    [InlineData("|1 - |-3|*2|", 5)]
    [InlineData("sec(pi/3) + 10*csc(pi/6) + 100*cot(pi/4)", 122)]
    [InlineData("6*asin(-0.5)", -Math.PI)]
    [InlineData("1.5*arccos(-0.5)", Math.PI)]
    [InlineData("atan2(1, -1)/0.75", Math.PI)]
    [InlineData("sech(-log(2)) + sech(1000)", 0.8)]
    [InlineData("3*csch(log(2)) + 30*coth(log(2))", 54)]
    [InlineData("asinh(sinh(0.05)) + atanh(tanh(-0.04))", 0.01)]
    [InlineData("exp(asinh(-0.75)) + exp(acosh(1.25)) + 10*exp(atanh(0.6))", 22.5)]
    [InlineData("log2(8) + hypot(3, 4)", 8)]
    [InlineData("10*floor(-1.5) + ceil(1.5)", -18)]
    [InlineData("10*mod(-1, 3) + mod(7.5, 2)", 21.5)]
    public void Each_function_has_its_textbook_value(string text, double expected) =>
        Near.Equal(expected, Evaluate.Constant(text).Value, 1e-12);

    [Theory]
    [InlineData("15.9 us", 15.9e-6, 1)]
    [InlineData("15.9\u00B5s", 15.9e-6, 1)]
    [InlineData("15.9 \u03BCs", 15.9e-6, 1)]
    [InlineData("2 fs + 3 ps", 3.002e-12, 1)]
    [InlineData("1e3ns", 1e-6, 1)]
    [InlineData("2 kHz", 2000, -1)]
    [InlineData("2*pi*5 GHz", Math.PI * 1e10, -1)]
    [InlineData("0.5/ns", 5e8, -1)]
    [InlineData("0.5 1/ns", 5e8, -1)]
    [InlineData("0.5 ns^-1", 5e8, -1)]
    [InlineData("3/s", 3, -1)]
    [InlineData("3 rad/ms", 3000, -1)]
    [InlineData("1/2 ms", 500, -1)]
    [InlineData("4/ms^2", 4e6, -2)]
    [InlineData("sqrt(4 ms)", 0.06324555320336758, 0.5)]
    [InlineData("2 MHz*3 us", 6, 0)]
    [InlineData("0 ms", 0, 1)]
    public void Units_become_powers_of_seconds(string text, double value, double dimension)
    {
        var quantity = Evaluate.Constant(text);

        Near.Equal(value, quantity.Value, value * 1e-12);
        Assert.Equal(dimension, quantity.TimeDimension);
    }

    [Fact]
    public void Parameters_may_use_one_another_in_any_order() =>
        Near.Equal(0.012, Evaluate.Constant("end", "end = 3*d; d = k*tau; tau = 1 ms; k = 4").Value, 1e-15);

    [Fact]
    public void A_parameter_named_like_a_unit_is_the_parameter_after_an_operator() =>
        Near.Equal(2, Evaluate.Constant("6/s", "s = 3").Value, 1e-15);

    [Fact]
    public void Numbers_read_and_print_the_same_in_every_culture()
    {
        var before = CultureInfo.CurrentCulture;
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        commas.NumberFormat.NumberDecimalSeparator = ",";
        commas.NumberFormat.NumberGroupSeparator = ".";
        CultureInfo.CurrentCulture = commas;
        try
        {
            Assert.Equal("1.5 ms", Units.FormatTime(Evaluate.Constant("1.25 ms*1.2").Value, hasUnits: true));
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Theory]
    [InlineData("", 1, "there is nothing here")]
    [InlineData("1 +", 4, "the expression stops after '+'")]
    [InlineData("1 + * 2", 5, "unexpected '*'. Expected a number")]
    [InlineData("(1 + 2", 1, "this '(' is never closed")]
    [InlineData("1 + 2)", 6, "this ')' closes no '('")]
    [InlineData("sin()", 5, "unexpected ')'")]
    [InlineData("2(3)", 2, "unexpected '('. Put an operator")]
    [InlineData("2 3", 3, "unexpected '3'. Put an operator")]
    [InlineData("2 pi", 3, "an operator is missing before 'pi'")]
    [InlineData("1,5", 2, "unexpected ','. Write decimals with a point")]
    [InlineData("1.2.3", 1, "this number is malformed")]
    [InlineData("√2", 1, "unexpected '√'. Write a root as sqrt(x)")]
    [InlineData("np.cos(1)", 3, "unexpected '.'. Write functions and operators without a prefix")]
    [InlineData("sin pi", 5, "unexpected 'p'. A function takes its argument in brackets: sin(pi).")]
    [InlineData("pi sin pi", 4, "unexpected 's'. Write the product and the brackets out: pi*sin(x).")]
    [InlineData("e^2", 1, "unknown name 'e'. Write the exponential as exp(x).")]
    [InlineData("1 + j", 5, "unknown name 'j'. The imaginary unit is i.")]
    [InlineData("1 \u001B[2J]", 3, "unexpected character U+001B")]
    [InlineData("5 mv", 3, "unknown unit 'mv'. The units are")]
    [InlineData("1 ms + 1", 6, "the units do not match: '+' joins something that is a time to")]
    [InlineData("cos(1 ms)", 1, "the units do not match: the argument of cos must be a plain number")]
    [InlineData("coss(1)", 1, "unknown function 'coss'. Did you mean 'cos'?")]
    [InlineData("cos", 1, "'cos' is a function")]
    [InlineData("max(1)", 1, "max is given 1, but takes two or more arguments")]
    [InlineData("1/0", 2, "this is infinite")]
    [InlineData("1e999", 1, "this is infinite")]
    [InlineData("2 + sqrt(-1)", 5, "this is not a number")]
    [InlineData("nan", 1, "unknown name 'nan'")]
    public void A_fault_is_reported_at_its_column(string text, int column, string message)
    {
        var error = Assert.Throws<InputException>(() => Evaluate.Constant(text));

        Assert.StartsWith($"value:1:{column}: {message}", error.Message, StringComparison.Ordinal);
    }
}
