namespace Phynn.Tests.Formats;

public sealed class IncompleteFileTests : RecordingTest
{
    private static readonly string Rows = "Time,V\n" + Lines(30, i => $"{i / 2.0:F1},{Wave(i):F4}");

    [Theory]
    [InlineData("Record Length,40,")]
    [InlineData("Record Length,Analog:40")]
    [InlineData("Record Length,4.0e+01")]
    [InlineData("Points:,40")]
    [InlineData("# Number of samples = 40")]
    [InlineData("Segments,2,SegmentSize,20")]
    public void Fewer_rows_than_are_declared_are_noted_and_refused_if_the_last_is_cut(string setting)
    {
        var settings = $"Model,X1\nFirmware,2.4\n{setting}\n";

        Assert.Equal(Waves(30), Cells(Read(settings + Rows)));
        Noted("declare 40 rows, and it holds 30");
        Refused(() => Read(settings + Rows + "15.0,1."), "cut short", "line 35 stops at '1.'");

        Read(settings + Rows + Lines(10, i => $"{15 + (i / 2.0):F1},1.0000").TrimEnd());
        Assert.DoesNotContain("cut", Notes, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("0.000E+00")]
    [InlineData("F4")]
    public void A_last_number_that_is_cut_anywhere_is_left_out_unless_its_line_ends(string format)
    {
        string Cell(int i) => (3 + Wave(i)).ToString(format, System.Globalization.CultureInfo.InvariantCulture);
        var above = "Time,I\n" + Lines(30, i => $"{i},{Cell(i)}") + "30,";
        for (var length = 1; length < Cell(30).Length; length++)
        {
            Assert.Equal(Waves(30).Select(value => 3 + value), Cells(Read(above + Cell(30)[..length])));
            Noted("line 32 stops at");
        }

        Assert.Equal(31, Read(above + Cell(30)).Rows);
        Assert.Equal(4, Cells(Read(above + "4\n"))[^1]);
        Assert.Equal([4, 5], Cells(Read(above + "4\n31,5"))[^2..]);
    }

    [Theory]
    [InlineData(-9999, 1, true)]
    [InlineData(999.9, 1, true)]
    [InlineData(-99, 1, true)]
    [InlineData(999, 300, false)]
    [InlineData(1234, 1, false)]
    public void A_mark_far_from_the_other_values_is_noted(double mark, double scale, bool isNoted)
    {
        var data = WholeText("Time,T\n" + Lines(41, i => $"{i},{(i is 7 or 40 ? mark : (Wave(i) * scale) + 0.1)}"));

        var text = FormattableString.Invariant($"column 'T' has {mark} in 2 rows, first on line 9");
        Assert.Equal(isNoted, data.Notices.Any(note => note.Contains(text, StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData(40, 30, "")]
    [InlineData(40, 10, "")]
    [InlineData(30, 40, "")]
    [InlineData(40, 30, "\t")]
    public void LabVIEW_s_channels_of_unequal_length_are_read_as_the_refusal_says(int first, int second, string trim)
    {
        static string Pair(int i, int length, int from) =>
            i < length ? FormattableString.Invariant($"{i / 8.0:F3}\t{Wave(from + i):F3}") : "\t";
        var path = Files.Write(
            "a.lvm",
            "LabVIEW Measurement\t\nSeparator\tTab\nX_Columns\tMulti\n***End_of_Header***\t\n\t\nChannels\t2\t\t\t\n"
            + $"Samples\t{first}\t\t{second}\t\nX0\t0\t\t0\t\nDelta_X\t0.125\t\t0.125\t\n***End_of_Header***\t\t\t\t\n"
            + "X_Value\tA\tX_Value\tB\tComment\n"
            + Lines(40, i => $"{$"{Pair(i, first, 0)}\t{Pair(i, second, 5)}".TrimEnd([.. trim, '\n'])}"));
        double[] Alone(string other) =>
        [
            .. Values(Whole(path, new() { Ignore = other, Missing = MissingValues.Drop, Window = 1 }).Train)
                .Select(value => (double)value),
        ];

        Refused(() => Dataset.Load(path), $"{first} and {second} samples", "data.ignore");
        Assert.Equal(Waves(first - 1), Alone("B"));
        Assert.Equal(Waves(second - 1, from: 5), Alone("A"));
    }
}
