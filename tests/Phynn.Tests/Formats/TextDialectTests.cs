using System.Globalization;
using System.Text;
using CsCheck;
using Phynn.Formats;
using Phynn.Formats.Tables;

namespace Phynn.Tests.Formats;

public sealed class TextDialectTests : DataTest
{
    private const string Rows = "1.5,-2,a\n0.25,30,b\n4,0.5,a\n";
    private const string Clean = "p,q,label\n" + Rows;

    [Theory]
    [InlineData(Clean)]
    [InlineData(Rows)]
    [InlineData("p;q;label\r\n1.5;-2;a\r\n0.25;30;b\r\n4;0.5;a")]
    [InlineData("p;q;label\r1,5;-2;a\r0,25;30;b\r4;0,5;a\r")]
    [InlineData("1,5;-2;a\n0,25;30;b\n4;0,5;a\n")]
    [InlineData("p in m\tq\tlabel\n1,5\t-2\ta\n0,25\t30\tb\n4\t0,5\ta\n")]
    [InlineData("p|q|label\n1.5|-2|a\n.25|+30|b\n4.|.5|a\n")]
    [InlineData("   1.5e+00  -2.0e+00  a\n   2.5D-01 \t 3.0E+01  b\n   4   0.5  a\n")]
    [InlineData("1,5 -2 a\n0,25 30 b\n4 0,5 a\n")]
    [InlineData("\"p\",\"q, too\",\"label\"\n\"1,5\",\"-2\",\"a\"\n\"0,25\",\"30\",\"b\"\n\"4\",\"0,5\",\"a\"\n")]
    [InlineData("p, q, label\n1.5, \u22122, \"a\"\n0.25 , 30,  b \n4, 0.5, a\n")]
    [InlineData("Run 7, Tuesday\n\n" + Clean)]
    [InlineData("Run 7,,\n,,\n" + Clean)]
    [InlineData("Results for the 5\" wafer\n" + Clean)]
    [InlineData("sep=,\nModel,DSO-X\nInterval,1e-9\nPoints,3\n" + Clean)]
    [InlineData("inputs,,result\n" + Clean)]
    [InlineData("p,q,label\nmV,s,\n" + Rows)]
    [InlineData("p,q,label\n1.5,-2,a\n\n  \n0.25,30,b\n# paused\n4,0.5,a\n,,\n,,\n\n")]
    [InlineData("p,q,label,\n1.5,-2,a,\n0.25,30,b,\n4,0.5,a,\n")]
    [InlineData("p,q,label\n1.5,-2,a,\n0.25,30,b,\n4,0.5,a,\n")]
    [InlineData("# made by savetxt\n# p q label\n1.5 -2 a\n0.25 30 b\n4 0.5 a\n")]
    [InlineData(",p,q,label\n0,1.5,-2,a\n1,0.25,30,b\n2,4,0.5,a\n")]
    [InlineData("\"p\" \"q\" \"label\"\n\"1\" 1.5 -2 \"a\"\n\"2\" 0.25 30 \"b\"\n\"3\" 4 0.5 \"a\"\n")]
    [InlineData("\uFEFFid;p;q;class*\r\n907;1.5;-2;a\r\n907;0.25;30;b\r\n12;4;0.5;a")]
    [InlineData("0,1,2\n" + Rows)]
    [InlineData("p,q,label\n-,-,\n" + Rows)]
    [InlineData("p;q;label\n1,5;-2;a\n.25;30;b\n4;0,5;a\n")]
    [InlineData("Bench B\nLaser on\nNo filter\nSecond try\nAll well\n1.5 -2 a\n0.25 30 b\n4 0.5 a\n")]
    [InlineData("1550.1,1550.2,class\n" + Rows)]
    public void Each_way_of_writing_a_table_gives_the_same_examples(string text)
    {
        var data = WholeText(text);

        Assert.Equal([1.5f, -2, 0.25f, 30, 4, 0.5f], Values(data.Train));
        Assert.Equal(["a", "b", "a"], Names(data));
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    [InlineData("windows-1252", false)]
    public void The_encoding_is_told_from_the_bytes_even_when_gzipped(string name, bool marked)
    {
        var encoding = TextFile.Named(name);
        byte[] bytes = [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes("µm,label\n1,café\n2,thé\n")];

        foreach (var data in new[] { Whole(Files.Write("a.txt", bytes)), Whole(Files.Write("b.txt", Gzip(bytes))) })
        {
            Assert.Equal("µm", data.Schema.Columns[0].Name);
            Assert.Equal(["café", "thé"], Names(data));
        }
    }

    [Fact]
    public void A_code_page_is_pointed_out_and_can_be_named()
    {
        var path = Files.Write("a.csv", TextFile.Named("shift_jis").GetBytes("x,label\n1,猫\n2,犬\n"));

        Noticed(Whole(path), "data.encoding");
        Assert.Equal(["猫", "犬"], Names(Whole(path, new DataOptions { Encoding = "shift_jis" })));
    }

    [Fact]
    public void An_accent_apart_from_its_letter_makes_no_new_class() =>
        Assert.Equal(["b", "é"], WholeText("x,label\n1,é\n2,e\u0301\n3,b\n").Schema.Classes);

    [Fact]
    public void A_decimal_comma_locale_changes_nothing()
    {
        var (usual, german) = (CultureInfo.CurrentCulture, (CultureInfo)CultureInfo.InvariantCulture.Clone());
        (german.NumberFormat.NumberDecimalSeparator, german.NumberFormat.NumberGroupSeparator) = (",", ".");
        CultureInfo.CurrentCulture = german;
        try
        {
            var data = WholeText("x,y\n1.5,0.5\n2.125,1.5\n", new DataOptions { Task = TaskKind.Classification });

            Assert.Equal([1.5f, 2.125f], Values(data.Train));
            Assert.Equal(["0.5", "1.5"], data.Schema.Classes);
        }
        finally
        {
            CultureInfo.CurrentCulture = usual;
        }
    }

    [Fact]
    public void An_oscilloscope_export_keeps_its_names_and_skips_its_units()
    {
        var data = WholeText("x-axis,1,2\nsecond,Volt,Volt\n" + Lines(30, i => $"+{i}.00E-09,-{i}.5E-03,+{i}.25E+00"));

        Assert.Equal(["x-axis", "1", "2"], data.Schema.FileColumns);
        Assert.Equal(30, data.Rows);
        Assert.Equal([-1.5e-3f], Row(data.Train, 1));
        Noticed(data, "line 2 as units");
    }

    [Fact]
    public void A_comma_that_may_mark_thousands_needs_the_option()
    {
        const string Text = "x\tlabel\n1,234\ta\n12,500\tb\n";

        Refused(() => WholeText(Text), "line 2", "'1,234'", "data.decimal_mark");
        Assert.Equal([1.234f, 12.5f], Values(WholeText(Text, new DataOptions { DecimalMark = "comma" }).Train));
        Assert.Equal([1234, 12500], Values(WholeText(Text, new DataOptions { DecimalMark = "point" }).Train));
    }

    [Fact]
    public void Whatever_is_skipped_is_said()
    {
        var data = WholeText("My title\np,q,label\n1,2,a\n\n3,4,b\n# note\n5,6,a\n");

        Noticed(data, "1 line above the table, starting with 'My title'");
        Noticed(data, "1 empty row");
        Noticed(data, "1 comment");
    }

    [Fact]
    public void Options_settle_the_layout()
    {
        var options = new DataOptions { Separator = ":", SkipLines = 1, Header = true };
        var data = WholeText("9:9:9\n10:20:30\n1:2:0\n3:4:1\n", options);

        Assert.Equal(["10", "20", "30"], data.Schema.FileColumns);
        Assert.Equal([1, 2, 3, 4], Values(data.Train));
    }

    [Theory]
    [InlineData("", "it is empty")]
    [InlineData("\n \n", "no data")]
    [InlineData("p,q,label\n", "no rows of data")]
    [InlineData("<!DOCTYPE html><html>Not found</html>", "web page")]
    [InlineData(Clean + "7,b\n", "line 5: it has 2 cells")]
    [InlineData(Clean + "7,8,9,b\n", "line 5: it has 4 cells")]
    [InlineData("7,8\n" + Rows, "line 1: it has 2 cells")]
    [InlineData("p,q,label\n\nabout 5,1,a\n" + Rows, "line 3, column 'p': 'about 5' is not a number")]
    [InlineData("about 5,1,a\n" + Rows, "line 1, column 1: 'about 5' is not a number")]
    [InlineData(Clean + "1e99,1,a\n", "line 5, column 'p': '1e99' is not a number within")]
    [InlineData("p;label\n1,5;a\n2,5;b\n1.234;a\n1.25;b\n", "mixes decimal marks")]
    [InlineData(Clean + Clean, "line 5, column 'p'")]
    [InlineData("Title\np,q\n1.5,\n2.5,3.5\n3.5,4.5\n", "took column 'q' as the target")]
    [InlineData("p,label\n1,\n2,\n", "column 'label', has no values")]
    [InlineData("p,label\n1,a\n2,a\n", "only the class 'a'")]
    public void A_bad_table_is_refused_with_its_place(string text, string cause) =>
        Refused(() => WholeText(text), cause);

    [Fact]
    public void Lines_are_counted_past_a_cell_of_several() =>
        Refused(() => WholeText("p,label\n1,\"a\nb\"\n2,c\n3,c\nx,c\n4,c\n5,c\n"), "line 6, column 'p'");

    [Fact]
    public void A_quote_that_never_closes_swallows_no_rows() =>
        Refused(() => WholeText(Lines(3000, i => $"{i}.5,{(i == 2900 ? "\"" : "")}c{i % 2}")), "line 2901", "quote");

    [Fact]
    public void A_cell_is_a_number_exactly_when_dotnet_reads_it_as_one() =>
        Gen.Char["0123456789+-.eE x"].Array[0, 9].Array[2000].Sample(
            cells => Assert.All(cells.Select(letters => new string(letters)), cell =>
            {
                var expected = double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                    && float.IsFinite((float)number);
                Assert.Equal((cell, expected), (cell, Cells.TryPlainNumber(cell, '.', out var value)));
                Assert.True(!expected || value == (float)number, cell);
            }),
            seed: "0000000000001",
            iter: 1);

    [Fact]
    public void Random_tables_come_back_exactly_in_every_dialect()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 150; trial++)
        {
            var separator = random.GetItems([",", ";", "\t", "  ", " | "], 1)[0];
            var mark = separator != "," && random.Next(2) == 0 ? ',' : '.';
            var (rows, width, end) =
                (random.Next(3, 20), random.Next(1, 6), random.GetItems(["\n", "\r\n", "\r"], 1)[0]);
            float Draw(int index) => index > 0 && trial % 2 == 0 && random.Next(2) == 0
                ? random.Next(1 << random.Next(24))
                : (random.NextSingle() - 0.5f) * MathF.Pow(10, random.Next(-9, 3));
            float[] values = [.. Enumerable.Range(0, rows * width).Select(Draw)];
            var text = new StringBuilder(
                random.Next(2) == 0 ? "" : string.Join(separator, "abcdef"[..(width + 1)].ToArray()) + end);
            foreach (var (i, row) in values.Chunk(width).Index())
            {
                var cells = row.Select(value => value.ToString(CultureInfo.InvariantCulture).Replace('.', mark));
                text.AppendJoin(separator, [.. cells, i % 2 == 0 ? "even" : "\"not even\""]).Append(end);
            }

            var data = WholeText(text.ToString());

            Assert.Equal(values, Values(data.Train));
            Assert.Equal(["even", "not even"], data.Schema.Classes);
        }
    }
}
