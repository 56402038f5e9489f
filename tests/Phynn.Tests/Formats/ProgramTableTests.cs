using System.Globalization;
using Phynn.Formats.Tables;

namespace Phynn.Tests.Formats;

public sealed class ProgramTableTests : RecordingTest
{
    [Theory]
    [InlineData("Bias\tPump\tOut\nV\tmW\tmA\n\tchip 2\tchip 2", "Bias|Pump|Out")]
    [InlineData("Bias\tPump\tOut\nV\tmW\tmA\nset\tread\tsecond try", "Bias|Pump|Out")]
    [InlineData("near\tnear\tout\nmean\tpeak\t", "near mean|near peak|out")]
    [InlineData("near\t\tfar\nmean\tpeak\tmean", "near mean|near peak|far mean")]
    [InlineData("% Length unit:    um\n% x     y     T (K) @ P=5", "x|y|T (K) @ P=5")]
    [InlineData("% Nodes: 12\n% x T (K) @ t=0 T (K) @ t=1", "x|T (K) @ t=0|T (K) @ t=1")]
    [InlineData("# Title: loop\n# Columns: B {Total energy} mx\n# Units: mT J {}", "B|Total energy|mx")]
    public void A_header_of_several_lines_or_words_gives_each_column_its_name(string head, string names)
    {
        var gap = head.Contains('\t') ? "\t" : "   ";
        var table = Read($"{head}\n" + Lines(12, i => $"{Wave(i)}{gap}{Wave(i + 1)}{gap}{Wave(i + 2)}"));

        Assert.Equal(names.Split('|'), Channels(table));
        Assert.Equal(Waves(12), Cells(table));
    }

    [Fact]
    public void The_levels_of_pandas_are_joined_and_its_index_is_no_input()
    {
        var data = WholeText(
            "site,a,a,b,label\ngain,1,2,1,\ntry,,,,\n" + Lines(12, i => $"{i},{Wave(i)},{Wave(i + 1)},0.5,{i % 2}"));

        Assert.Equal(["a 1", "a 2", "b 1"], data.Schema.FeatureNames());
        Assert.Equal(["label"], data.Schema.TargetNames);
    }

    [Theory]
    [InlineData("Step Information: C=1n  (Run: #/3)")]
    [InlineData("[Sweep #]")]
    [InlineData("time\tV(out)")]
    public void A_line_that_marks_a_section_parts_the_series(string mark)
    {
        var table = Read("time\tV(out)\n" + string.Concat(Enumerable.Range(1, 3).Select(
            k => (k == 1 && mark[0] == 't' ? "" : mark.Replace("#", $"{k}") + "\n") + Lines(
                2 + k, i => $"{i}e-6\t{Wave(i)}"))));

        Assert.Equal([3, 4, 5], table.Series!.Lengths());
        Assert.Equal([.. Waves(3), .. Waves(4), .. Waves(5)], Cells(table));
    }

    [Fact]
    public void A_second_table_with_other_columns_is_refused() =>
        Refused(() => Read("t,a\n0,1\n1,2\n2,1\n[Next]\nf,b\n0,5\n1,6\n"), "line 6", "another table");

    [Theory]
    [InlineData("2022-04-{0:00}", "Total,9\nMean,0.5\n")]
    [InlineData("{0}", "Sum,9\n")]
    [InlineData("chip {0}", "TOTAL,9\n")]
    public void A_row_of_totals_is_no_example(string first, string end)
    {
        var table = Read(
            "key,v\n" + Lines(20, i => $"{string.Format(CultureInfo.InvariantCulture, first, i + 1)},{Wave(i)}") + end);

        Assert.Equal(Waves(20), table.Doubles(table.Columns[^1]));
        Noted("on line 22");
    }

    [Fact]
    public void A_class_may_be_called_total() =>
        Assert.Equal(
            ["part", "part", "total", "part", "total"],
            Names(WholeText("label,v\npart,1\npart,2\ntotal,3\npart,4\ntotal,5\n")));

    [Theory]
    [InlineData("Item,a,b,label", "{0},{1},{2},{3}")]
    [InlineData("a,n,b,label", "{1},{0},{2},{3}")]
    [InlineData("Ticket,a,b,label", "10{0:00},{1},{2},{3}")]
    public void A_column_that_counts_the_rows_is_no_input(string head, string row) =>
        Assert.Equal(
            ["a", "b"],
            WholeText($"{head}\n" + Lines(40, i => System.Runtime.CompilerServices.FormattableStringFactory.Create(
                row, i + 1, Wave(i), Wave(i + 1), i / 10))).Schema.FeatureNames());

    [Theory]
    [InlineData("({0}{1:+0.##;-0.##}j)", ",")]
    [InlineData("{0}{1:+0.##;-0.##}i", ",")]
    [InlineData("{0:E3} {1:+ 0.##;- 0.##}i", ";")]
    [InlineData("({0:E3}{1:+0.000e+00;-0.000e+00}j)", " ")]
    [InlineData("{0}{1:+0.##;-0.##}*I", "\t")]
    [InlineData("({0:E3}dB,{1:E3}°)", "\t")]
    [InlineData("{0:E3},{1:E3}", "\t")]
    public void A_complex_number_is_two_features(string form, string gap)
    {
        string Cell(int i) => string.Format(CultureInfo.InvariantCulture, form, Wave(i), Wave(i + 3));
        var data = WholeText($"E{gap}g{gap}label\n" + Lines(30, i => $"{Cell(i)}{gap}{i}.5{gap}{i % 2}"));

        Assert.Equal(form.Contains('°') ? ["E.dB", "E.deg", "g"] : ["E.re", "E.im", "g"], data.Schema.FeatureNames());
        Assert.Equal(
            Enumerable.Range(0, 30).SelectMany(i => new[] { (float)Wave(i), (float)Wave(i + 3), i + 0.5f }),
            Values(data.Train));
    }

    [Fact]
    public void A_complex_column_may_hold_real_and_imaginary_numbers_and_be_the_target() =>
        Assert.Equal(
            [1, -2, 3, 0, 0, 0.5f], WholeText(
                "x,E\n1,(1-2j)\n5,3\n2,0.5j\n", new DataOptions { Target = "E" }).Train.Targets!);

    [Theory]
    [InlineData("", "")]
    [InlineData("t,", "v,")]
    public void A_line_for_each_channel_is_turned(string time, string value)
    {
        string Line(Func<int, double> cell) =>
            string.Join(',', Enumerable.Range(0, 120).Select(i => cell(i).ToString(CultureInfo.InvariantCulture)));
        var table = Read($"{time}{Line(i => i / 8.0)}\n{value}{Line(Wave)}\n");

        Assert.Equal(Waves(120), Cells(table));
        AssertTimes(table, 0, 0.125);
    }

    [Fact]
    public void Lines_of_unequal_length_are_series_after_their_classes_whether_padded_or_not()
    {
        var random = new Random(4);
        for (var trial = 0; trial < 40; trial++)
        {
            int[] lengths = [9, 14, 20, .. Enumerable.Range(0, random.Next(1, 9)).Select(_ => random.Next(4, 21))];
            var gap = random.GetItems(["\t", ",", "  "], 1)[0];
            IEnumerable<string> Steps(int k) =>
                Waves(lengths[k], k).Select(v => v.ToString(CultureInfo.InvariantCulture))
                .Concat(Enumerable.Repeat("NaN", trial % 2 * (20 - lengths[k])));
            var part = Open(
                Files.Write("a.tsv", Lines(lengths.Length, k => $"{1 + (k % 2)}{gap}{string.Join(gap, Steps(k))}")));

            Assert.Equal(lengths, part.Table!.Series!.Lengths());
            Assert.Equal(lengths.SelectMany((length, k) => Waves(length, k)), Cells(part.Table));
            Assert.Equal(lengths.Select((_, k) => 1.0 + (k % 2)), Cells(part.Targets!));
        }
    }

    [Fact]
    public void One_short_line_in_a_wide_table_is_a_fault() =>
        Refused(
            () => Read(
                Lines(30, i => $"{i % 2},{string.Join(',', Enumerable.Range(i, i == 29 ? 5 : 12))}")), "line 30");

    [Theory]
    [InlineData(1, "a.s1p")]
    [InlineData(2, "a.s2p")]
    [InlineData(3, "a.txt")]
    [InlineData(5, "a.s5p")]
    public void Touchstone_gives_a_row_for_each_frequency(int ports, string name)
    {
        // Entry i, j is written as i + j/8 and its negative. A line holds up to four pairs.
        IEnumerable<int> Up() => Enumerable.Range(1, ports);
        string Pair(int i, int j) => FormattableString.Invariant($"{i + (j / 8.0)} {-i - (j / 8.0)}");
        var matrix = ports == 2
            ? $"{Pair(1, 1)} {Pair(2, 1)} {Pair(1, 2)} {Pair(2, 2)}"
            : string.Join(
                "\n ", Up().SelectMany(i => Up().Chunk(4).Select(js => string.Join(' ', js.Select(j => Pair(i, j))))));
        var noise = ports == 2 ? "! noise\n1 0.7 0.6 69 0.4\n" : "";
        var table = Read(
            "! made by hand\n# MHz S RI R 50\n" + Lines(
                4, f => $"{f + 1} {matrix} ! remark\n! Port Impedance 50 0") + noise,
            name: name);

        Assert.Equal([1, 2, 3, 4], Cells(table));
        Assert.Equal(1 + (2 * ports * ports), table.Columns.Count);
        Assert.Equal(-ports - 0.125, table[3, ColumnList.Finder(table)($"ImS{ports}1")!]);
    }

    [Fact]
    public void Touchstone_2_names_its_ports_and_the_order_of_its_entries()
    {
        const string Head = "[Version] 2.0\n# GHz Z MA R 50\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"
            + "[Reference]\n50 75\n[Network Data]\n";

        Assert.Equal(["freq", "magZ11", "angZ11", "magZ12"], Channels(Read(Head + "1 2 3 4\n5 6 7 8 9\n[End]\n"))[..4]);
        Refused(() => Read(Head + "1 2 3 4 5 6 7 8 9\n2 3 4"), "line 9", "needs 9");
    }

    [Fact]
    public void A_sheet_that_is_asked_of_a_text_file_is_pointed_out() =>
        Noticed(WholeText("p,label\n1,a\n2,b\n", new DataOptions { Sheet = "2" }), "data.sheet was not used");
}
