using System.Globalization;
using System.Xml.Linq;
using CsCheck;
using Phynn.Reports;
using StbImageSharp;

namespace Phynn.Cli.Tests.Reports;

public class FigureTests
{
    private const string Seed = "0N0XIzNsQ0O2";

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    [Theory]
    [InlineData(0, 1, null, "x: 0.0 0.2 0.4 0.6 0.8 1.0")]
    [InlineData(-0.92e-3, 2.76e-3, "s", "x (ms): 0 1 2")]
    [InlineData(0, 3e-6, "s", "x (µs): 0.0 0.5 1.0 1.5 2.0 2.5 3.0")]
    [InlineData(0, 1.5e4, "Hz", "x (kHz): 0 5 10 15")]
    [InlineData(-4e-7, 4e-7, "K", "x (×10^−9 K): −400 −200 0 200 400")]
    [InlineData(-4e-7, 4e-7, "V", "x (nV): −400 −200 0 200 400")]
    [InlineData(0.9701, 0.9749, null, "x: 0.971 0.972 0.973 0.974")]
    public void Ticks_are_round_and_the_unit_takes_a_prefix(double min, double max, string? unit, string expected) =>
        Assert.Equal(expected, Describe(new Axis("x", unit) { Min = min, Max = max }));

    [Theory]
    [InlineData(1, 100, "x: 1 2 5 10 20 50 100")]
    [InlineData(1e-6, 1e-2, "x: 10^−6 10^−5 10^−4 10^−3 10^−2")]
    [InlineData(0.2, 0.6, "x: 0.2 0.3 0.4 0.5 0.6")]
    public void A_logarithmic_axis_is_labelled_however_short_it_is(double min, double max, string expected) =>
        Assert.Equal(expected, Describe(new Axis("x") { Min = min, Max = max, Log = true }));

    [Theory]
    [InlineData(1, 1 + 3e-16, true)]
    [InlineData(1e100, 1e100, false)]
    public void Values_that_are_as_good_as_equal_get_a_few_ticks(double min, double max, bool log) =>
        Assert.InRange(Describe(new("x") { Min = min, Max = max, Log = log, Whole = true }).Split(' ').Length, 3, 12);

    [Fact]
    public void Epochs_are_never_fractions() =>
        Assert.Equal("x: 1 2", Describe(new Axis("x") { Min = 1, Max = 2, Whole = true }));

    [Theory]
    [InlineData("tau_D", "<i>τ</i><sub>D</sub>")]
    [InlineData("u1", "<i>u</i><sub>1</sub>")]
    [InlineData("Omega", "<i>Ω</i>")]
    [InlineData("mask_rate", "mask_rate")]
    [InlineData("r*r<1", "r*r&lt;1")]
    public void Names_are_set_as_symbols(string name, string expected)
    {
        var html = new System.Text.StringBuilder();
        Label.Symbol(name).AppendHtml(html);
        Assert.Equal(expected, html.ToString());
    }

    [Fact]
    public void Points_lie_where_the_axes_say()
    {
        var plot = new Plot(new Axis("x") { Min = 0, Max = 4 }, new Axis("y") { Min = 1, Max = 100, Log = true })
        {
            Series = { new("", [1, 4], [10, 100]) { Style = SeriesStyle.Line } },
        };

        var (box, line) = Drawn(plot);

        Near.Equal([box.Left + (box.Width / 4), box.Top + (box.Height / 2), box.Right, box.Top], line, 0.02);
    }

    [Fact]
    public void A_long_line_is_thinned_but_keeps_its_narrowest_spike()
    {
        double[] x = [.. Enumerable.Range(0, 100_000).Select(i => (double)i)];
        var y = new double[x.Length];
        y[54_321] = 1;
        var plot = new Plot(new Axis("x"), new Axis("y") { Min = 0, Max = 1 }) { Series = { new("", x, y) } };

        var (box, line) = Drawn(plot);

        Assert.InRange(line.Length, 100, 4000);
        Near.Equal(box.Top, line.Where((_, i) => i % 2 == 1).Min(), 0.02);
    }

    [Fact]
    public void A_large_heat_map_is_a_picture_with_its_first_row_at_the_bottom()
    {
        double[][] cells = [.. Enumerable.Range(0, 50).Select(_ => new double[60])];
        cells[0][0] = 2;
        cells[49][59] = double.NaN;
        var map = new HeatMap(new Axis("x"), new Axis("y"), new Axis("z"), cells) { Colours = ColourMap.Diverging };

        var link = Parse(map).Descendants(Svg + "image").Single().Attributes().Single(a => a.Name.LocalName == "href");
        var png = Convert.FromBase64String(link.Value.Split(',')[1]);
        var image = ImageResult.FromMemory(png, ColorComponents.RedGreenBlue);

        string Pixel(int row, int column) => Convert.ToHexStringLower(image.Data, 3 * ((60 * row) + column), 3);
        Assert.Equal((60, 50), (image.Width, image.Height));
        Assert.Equal(["6e1010", "ffffff", "bdbdbd"], [Pixel(49, 0), Pixel(20, 20), Pixel(0, 59)]);
    }

    [Fact]
    public void A_confusion_matrix_has_a_row_for_each_true_class()
    {
        var matrix = ConfusionMatrix.Of(["cat", "dog"], new[,] { { 31, 7 }, { 0, 52 } });
        var texts = Parse(matrix).Descendants(Svg + "text").ToList();

        double At(string text, string anchor, string attribute) => (double)texts
            .Single(element => element.Value == text && (string)element.Attribute("text-anchor")! == anchor)
            .Attribute(attribute)!;
        Near.Equal(At("cat", "end", "y"), At("7", "middle", "y"), 0.02);
        Near.Equal(At("dog", "middle", "x"), At("7", "middle", "x"), 0.02);
    }

    [Fact]
    public void Any_numbers_give_a_valid_picture()
    {
        var number = Gen.OneOf(Gen.Double, Gen.Double.Special, Gen.Double[1, 1 + 1e-8], Gen.Const(0.0));
        Gen.Select(number.Array[0, 5], Gen.Bool, Gen.Bool, Gen.Enum<SeriesStyle>()).Sample(
            (values, log, whole, style) =>
            {
                var axis = new Axis("v", "s") { Log = log, Whole = whole };
                var series = new Series("a", values, [.. values.Reverse()]) { Spread = values, Style = style };
                var plot = new Plot(axis, axis) { Series = { series } };
                var colours = whole ? ColourMap.Diverging : ColourMap.Blues;
                var map = new HeatMap(new Axis("x"), new Axis("y"), axis, [values]) { Colours = colours };

                var svg = new Figure("f", "", plot, map).ToSvg();

                Assert.InRange(XDocument.Parse(svg).Descendants(Svg + "text").Count(), 6, 80);
                Assert.DoesNotMatch("NaN|Infinity|∞", svg);
            },
            seed: Seed,
            iter: 500,
            threads: 1);
    }

    [Fact]
    public void Any_text_stays_text()
    {
        var trap = Gen.OneOf("<b>", "</text>", "&", "\"", "]]>", "<!--", "\0", "\ud83d", "😀");
        static string Elements(string text)
        {
            var axis = new Axis(text, text) { Categories = [text] };
            var plot = new Plot(axis, new Axis(text)) { Series = { new("a" + text, [0], [1]) } };
            var picture = XDocument.Parse(new Figure(text, text, plot).ToSvg());
            var names = picture.Descendants().Select(element => element.Name.LocalName);
            return string.Join(' ', names.Where(name => name != "title"));
        }

        var expected = Elements("plain");
        Gen.OneOf(Gen.String[0, 4], trap).Array[0, 30].Sample(
            pieces => Assert.Equal(expected, Elements(string.Concat(pieces))), seed: Seed, iter: 300, threads: 1);
    }

    [Fact]
    public void Figures_of_one_name_are_saved_to_different_files_within_the_folder()
    {
        using var folder = new TemporaryFolder();
        var figure = new Figure("../Noise σ", "", new Plot(new Axis("x"), new Axis("y")));

        new Page("page").Add(figure).Add(figure).SaveFigures(folder.Path);

        Assert.Equivalent(new[] { folder["noise.svg"], folder["noise-2.svg"] }, Directory.GetFiles(folder.Path), true);
    }

    private static string Describe(Axis axis)
    {
        var scale = new Scale(new Extent(axis), ticks: 5, margin: 0);
        return $"{scale.Title}: {string.Join(' ', scale.Ticks.Select(tick => tick.Label).OfType<Label>())}";
    }

    private static XDocument Parse(Panel panel) => XDocument.Parse(new Figure("figure", "", panel).ToSvg());

    // The plot's box, and the coordinates of its first line.
    private static (Box Box, double[] Line) Drawn(Plot plot)
    {
        var picture = Parse(plot);
        var clip = picture.Descendants(Svg + "clipPath").Elements().Single();
        var path = (string)picture.Descendants(Svg + "g").Elements().First().Attribute("d")!;
        double Of(string name) => (double)clip.Attribute(name)!;
        return (
            new Box(Of("x"), Of("y"), Of("width"), Of("height")),
            [.. path[1..].Split('L', ' ').Select(text => double.Parse(text, CultureInfo.InvariantCulture))]);
    }
}
