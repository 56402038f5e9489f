using System.Text;

namespace Phynn.Tests.Formats;

public sealed class DeclaredTextTests : ReaderTest
{
    private const string Ts = "# Two words\n@problemName p\n@dimensions 2\n@classLabel true up Down\n@data\n"
        + "1,2,3:4,5,6:up\n7,8:9,1e1:down\n0,1,0:1,0,1:up\n2,1:1,2:Down\n";

    private const string Flat = "% A comment\n@RELATION r\n@attribute 'mass, wet' NUMERIC\n@attribute site {10,20,30}\n"
        + "@ATTRIBUTE class\t{ 'a b', c }\n@DATA\n1.5, 10, 'a b' % heavy\n?,30,c\n{0 2.5, 2 c}\n{1 20}\n";

    private const string Relational = "@relation r\n@attribute steps relational\n@attribute t0 numeric\n"
        + "@attribute t1 numeric\n@attribute t2 numeric\n@end steps\n@attribute kind {x,y}\n@data\n"
        + "'1,2,3\\n4,5,6',x\n\"7,8,?\\n9,10,?\",y\n";

    [Fact]
    public void A_ts_line_is_a_series_with_its_channels_between_colons()
    {
        var part = ReadText(Ts);

        Assert.Equal([3, 2, 3, 2], Lengths(part));
        Assert.Equal([1, 4, 2, 5, 3, 6, 7, 9, 8, 10], Cells(part.Table)[..10]);
        Assert.Equal(["up", "Down", "up", "Down"], Words(part.Targets));
    }

    [Fact]
    public void Whole_numbers_under_a_target_label_are_a_quantity()
    {
        var data = Whole(Files.Write("r.ts", "@problemName p\n@targetLabel true\n@data\n1,2:3\n2,1:4\n0,1:3\n"));

        Assert.Equal([3, 4, 3], data.Train.Targets!);
    }

    [Fact]
    public void Missing_steps_at_the_end_are_padding_and_elsewhere_are_refused_by_their_line()
    {
        const string text = "@problemName p\n@classLabel true a b\n@data\n1,2,NaN,?:a\n\n3,4,5,6:b\n7,?,9,1:a\n";

        Assert.Equal([2, 4, 4], Lengths(ReadText(text)));
        Refused(() => Whole(Files["data"]), "line 7", "data.missing");
    }

    [Fact]
    public void Time_stamps_become_the_time_axis_and_line_the_channels_up()
    {
        var part = ReadText(
            "@timeStamps true\n@classLabel true a\n@data\n"
            + "(1970-01-02 00:00:00,1),(1970-01-02 00:01:00,2):(1970-01-02 00:01:00,3):a\n");

        Assert.Equal([86_400, 86_460], part.Table!.Time!.Values);
        Assert.Equal([1, double.NaN, 2, 3], Cells(part.Table));
    }

    [Theory]
    [InlineData("1,2:up\n", "line 10", "promise 2")]
    [InlineData("1,2:3,4:u", "'u'", "'Down'")]
    [InlineData("1,2:3,x:up", "'x' is not a number", "line 10")]
    [InlineData("1,2,", "no label", "cut short")]
    public void A_faulty_ts_line_is_refused_with_its_place(string line, string cause, string more) =>
        Refused(() => ReadText(Ts + line), cause, more);

    [Theory]
    [InlineData(Ts, "set_TRAIN.ts", "set_TEST.ts")]
    [InlineData(Relational, "set_TRAIN.arff", "set_TEST.arff")]
    public void A_folder_with_both_parts_gives_its_own_test_part(string text, string train, string test)
    {
        Files.Write(train, text);
        Files.Write(test, text);
        Files.Write("setDimension1_TRAIN.arff", "not read");
        var data = Dataset.Load(Files.Path);

        Assert.Equal(Values(data.Train), Values(data.Test));
    }

    [Fact]
    public void ARFF_has_quotes_comments_missing_values_and_sparse_rows()
    {
        var part = ReadText(Flat);

        Assert.Equal(["mass, wet", "site", "class"], Header(part));
        Assert.Equal(["1.5", "", "2.5", "0"], Words(part.Table));
        Assert.Equal(["10", "30", "10", "20"], Words(part.Table, 1));
        Assert.Equal(["a b", "c", "c", "a b"], Words(part.Table, 2));
    }

    [Fact]
    public void Nominal_numbers_are_categories() =>
        Assert.Equal(
            4, Whole(Files.Write("a", Flat), new DataOptions { Missing = MissingValues.Fill }).Schema.Features);

    [Fact]
    public void A_relation_has_a_row_for_each_channel_if_its_attributes_number_the_steps()
    {
        var numbered = ReadText(Relational);
        var named = ReadText(Relational.Replace("t0", "u").Replace("t1", "v").Replace("t2", "w"));

        Assert.Equal([3, 2], Lengths(numbered));
        Assert.Equal([1, 4, 2, 5, 3, 6, 7, 9, 8, 10], Cells(numbered.Table));
        Assert.Equal(["x", "y"], Words(numbered.Targets));
        Assert.Equal(["u", "v", "w"], Header(named));
        Assert.Equal([1, 2, 3, 4, 5, 6], Cells(named.Table)[..6]);
    }

    [Theory]
    [InlineData("1,10", "2 values for 3 attributes")]
    [InlineData("1,10,'a", "quote is not closed")]
    [InlineData("1,15,c", "'15' is not among")]
    [InlineData("{3 1}", "no index from 0 to 2")]
    [InlineData("{0 1, 2", "{index value")]
    public void A_faulty_ARFF_line_is_refused_with_its_place(string line, string cause) =>
        Refused(() => ReadText(Flat + line), "line 11", cause);

    [Fact]
    public void Any_series_come_back_from_either_format_in_any_encoding()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 40; trial++)
        {
            var channels = random.Next(1, 4);
            int[] lengths = [.. Enumerable.Range(0, random.Next(1, 5)).Select(_ => random.Next(1, 7))];
            var series = Array.ConvertAll(
                lengths, length => Enumerable.Range(0, length * channels).Select(_ => random.Next(-99, 99)).ToArray());
            string Line(int[] values, string between, int steps) => string.Join(between, Enumerable.Range(0, channels)
                .Select(j => values.Where((_, i) => i % channels == j).Select(value => $"{value}"))
                .Select(cells => string.Join(',', cells.Concat(Enumerable.Repeat("?", 6)).Take(steps))));
            var text = $"%{new string('x', 200 * trial)}\n" + (trial % 2 == 0
                ? "@problemName p\n@data\n" + string.Join('\n', series.Select(s => Line(s, ":", s.Length / channels)))
                : "@relation r\n@attribute s relational\n" + Lines(6, i => $"@attribute a{i} real") + "@end s\n@data\n"
                    + string.Join('\n', series.Select(s => $"'{Line(s, @"\n", 6)}'")));
            var encoding = trial % 3 == 0 ? Encoding.Unicode : Encoding.UTF8;
            text = text.ReplaceLineEndings(trial % 5 == 0 ? "\r" : "\r\n");
            byte[] bytes = [.. encoding.GetPreamble(), .. encoding.GetBytes(text)];
            var part = ReadBytes(trial % 7 == 1 ? Gzip(bytes) : bytes);

            Assert.Equal(lengths, Lengths(part));
            Assert.Equal(series.SelectMany(values => values).Select(value => (double)value), Cells(part.Table));
        }
    }

    [Theory]
    [InlineData(Ts)]
    [InlineData("@timeStamps true\n@targetLabel true\n@data\n(0,1),(1,2):(0,3),(1,4):.5\n(0,2),(2,1):(0,1),(2,2):1\n")]
    [InlineData(Flat)]
    [InlineData(Relational)]
    public void Damage_is_never_a_crash_or_a_large_allocation(string text) =>
        DamageTests.Batter(Encoding.UTF8.GetBytes(text), Files, trials: 100);
}
