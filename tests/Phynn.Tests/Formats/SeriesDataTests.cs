using Phynn.Data;
using Phynn.Formats;

namespace Phynn.Tests.Formats;

public sealed class SeriesDataTests : DataTest
{
    [Fact]
    public void No_window_crosses_from_one_series_into_the_next_whatever_their_lengths()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 40; trial++)
        {
            var (window, horizon) = (random.Next(1, 6), random.Next(1, 4));
            int[] lengths = [10, .. Enumerable.Range(0, random.Next(1, 6)).Select(_ => random.Next(1, 15)), 12];
            float[][] series =
                [.. lengths.Select((n, s) => Enumerable.Range(100 * s, n).Select(k => k + 0.5f).ToArray())];

            var data = Dataset.FromSeries(series, options: new DataOptions { Window = window, Horizon = horizon });

            Assert.Equal(lengths.Sum(n => Math.Max(0, n - window - horizon + 1)), data.Train.Count + data.Test.Count);
            foreach (var part in new[] { data.Train, data.Test })
            {
                Assert.Equal(
                    Enumerable.Range(0, part.Count).Select(i => Row(part, i)[0] + window - 1 + horizon), part.Targets!);
            }

            Assert.True((int)data.Train.Targets!.Max() / 100 < (int)Values(data.Test).Min() / 100);
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Changing_the_test_part_changes_nothing_that_training_sees(bool isStream)
    {
        var options =
            new DataOptions { IsStream = isStream, Target = "y", Features = "u,y", Missing = MissingValues.Fill };
        Dataset Load(double change)
        {
            double U(int k) => k % 7 == 0 ? double.NaN : Math.Sin(k) + (k >= 90 ? change : 0);
            double Y(int k) => Math.Cos(k * k) + (k >= 90 ? change : 0);
            return Dataset.Load(Files.Write("a.csv", "t,u,y\n" + Lines(100, k => $"{k},{U(k)},{Y(k)}")), options);
        }

        var (first, second) = (Load(0), Load(1000));

        Assert.NotEqual(first.Test.Targets, second.Test.Targets);
        Assert.Equal(Values(first.Train), Values(second.Train));
        Assert.Equal(first.Train.Targets, second.Train.Targets);
        Assert.Equal(first.Schema.Fill, second.Schema.Fill);
    }

    [Fact]
    public void A_gap_is_never_filled_from_the_series_before()
    {
        float[][] series = [[1, 2, 3, 900], [float.NaN, 5, 6, 7], [8, 9, 10, 11], [12, 13, 14, 15]];

        var data = Dataset.FromSeries(series, options: new() { IsStream = true, Missing = MissingValues.Fill });

        Assert.Equal((1 + 2 + 3 + 5 + 6 + 8 + 9 + 10) / 8f, Row(data.Train, 3)[0]);
    }

    [Fact]
    public void A_stream_starts_afresh_after_a_row_that_was_dropped()
    {
        var path = Files.Write("a.csv", "u,y\n" + Lines(11, k => $"{(k == 3 ? "" : $"{k * k % 7}.5")},{k * k % 5}.25"));

        var data = Dataset.Load(path, new() { IsStream = true, Target = "y", Missing = MissingValues.Drop });

        Assert.Equal([3, 5], data.Train.Series!.Lengths());
    }

    [Fact]
    public void A_recording_is_cut_into_windows_of_the_other_channels_without_being_told()
    {
        var path = Files.Write("a.csv", "t,u,y\n" + Lines(100, k => $"{k * 0.5},{k * k % 11}.5,{k * k % 13}.25"));

        var data = Dataset.Load(path, new DataOptions { Target = "y" });

        Assert.Equal(Enumerable.Range(0, 16).Select(k => (k * k % 11) + 0.5f), Row(data.Train, 0));
        Assert.Equal((15 * 15 % 13) + 0.25f, data.Train.Targets![0]);
        Assert.DoesNotContain("past of the target", string.Concat(data.Notices), StringComparison.Ordinal);
        Noticed(Dataset.Load(path, new() { Target = "y", Window = 8 }), "past of the target, 'y', is an input");
    }

    [Fact]
    public void Signed_values_in_an_oblong_are_series_whose_channels_are_scaled_each_by_itself()
    {
        var values = Block(20, 40, 12, (series, step, channel) => Math.Pow(2, channel) * ((series + step) % 2 - 0.5));

        var data = Labelled(values);

        var scale = Scaling.Learn(data.Train, data.Schema).Scale;
        Assert.Equal((null, 40), (data.Schema.Image, data.Schema.Steps));
        Assert.All(Enumerable.Range(0, 480), j => Assert.Equal(2 / Math.Pow(2, j % 12), scale[j], 1e-6));
    }

    [Fact]
    public void Fractions_from_zero_to_one_and_standardised_squares_stay_images()
    {
        static double Blob(int image, int row, int column) => Math.Sin((row + image) / 3.0) * Math.Sin(column / 3.0);

        Assert.NotNull(Labelled(Block(20, 20, 12, (i, y, x) => Math.Abs(Blob(i, y, x)))).Schema.Image);
        Assert.NotNull(Labelled(Block(20, 12, 12, Blob)).Schema.Image);
    }

    [Fact]
    public void Steps_along_the_last_axis_are_found_there()
    {
        var data = Labelled(Block(20, 3, 50, (i, channel, step) => Math.Sin((step / 5.0) + (2 * channel)) - i));

        var series = -(int)Math.Round(Row(data.Train, 0)[0]);
        Assert.Equal(50, data.Schema.Steps);
        Assert.Equal(Math.Sin(0.2 + 4) - series, Row(data.Train, 0)[5], 1e-5);
    }

    [Fact]
    public void A_short_series_is_interpolated_and_a_long_one_averaged()
    {
        double[][] series = [[0, 3], [1, 3, 5, 7, 2, 2, 0, 8], [0, 6, 0, 6, 0, 6], [4, 3, 2, 1]];
        int[] labels = [0, 1, 0, 1];

        var data = Dataset.FromSeries(series, labels, new DataOptions { Steps = 4 }, series, labels);

        Assert.Equal([0, 1, 2, 3, 2, 6, 2, 4, 2, 2, 4, 4, 4, 3, 2, 1], Values(data.Train));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Tones_of_any_phase_and_length_become_spectra_that_peak_at_their_pitch(bool isStream)
    {
        // 0.1 and 0.4 cycles for each sample lie 6.4 and 14.5 sixteenths of the way up ln(1 + f/0.0875).
        int[] labels = [.. Enumerable.Range(0, 10).Select(i => i % 2)];
        double[][] tones =
        [
            .. labels.Select((label, i) => Enumerable.Range(0, 2000 + (100 * i))
                .Select(k => Math.Sin((2 * Math.PI * (label == 0 ? 0.1 : 0.4) * k) + i)).ToArray()),
        ];

        var data = Dataset.FromSeries(tones, labels).As(isStream);

        Noticed(data, "became spectra");
        Assert.All(Enumerable.Range(0, data.Train.Count), i =>
        {
            var bands = Row(data.Train, i)[1..17];
            Assert.Equal(data.Train.Labels![i] == 0 ? 6 : 14, Array.IndexOf(bands, bands.Max()));
        });
    }

    [Fact]
    public void A_stream_takes_smooth_rows_with_a_class_each_as_series()
    {
        string Steps(int row) => string.Join(
            '\t',
            Enumerable.Range(0, 20).Select(k => FormattableString.Invariant($"{Math.Sin((k / 4.0) + (row * row))}")));
        var path = Files.Write("ucr.tsv", Lines(10, row => $"{(row % 2) + 1}\t{Steps(row)}"));

        var data = Whole(path, new DataOptions { IsStream = true });

        Assert.Equal(Enumerable.Repeat(20, 10), data.Train.Series!.Lengths());
        Assert.Equal(["1", "2"], Names(data)[19..21]);
        Assert.Equal(Math.Sin(1), Row(data.Train, 20)[0], 1e-6);
    }

    [Fact]
    public void A_program_may_give_a_target_for_each_step_of_unequal_series()
    {
        double[][,] series = [new double[,] { { 1, 2 }, { 3, 4 } }, new double[,] { { 5, 6 }, { 7, 8 }, { 9, 0 } }];

        var data = Dataset.FromSeries(series, new double[][] { [10, 20], [30, 40, 50] }, new() { IsStream = true });

        Assert.Equal([10, 20], data.Train.Targets!);
        Assert.Equal([5, 6, 7, 8, 9, 0], Values(data.Test));
        Refused(() => Dataset.FromSeries(series, new double[][] { [1, 2, 3], [4, 5] }), "targets", "as long as each");
        Refused(() => Dataset.FromSeries(new[] { new double[2, 2], new double[2, 3] }), "series[1] is 2x3");
    }

    [Fact]
    public void A_target_that_never_changes_is_refused() => Refused(
        () => Dataset.Load(Files.Write("a.csv", "x,y\n" + Lines(20, k => $"{k * k % 7}.5,0.25"))),
        "'y' is 0.25", "nothing to learn");

    [Theory]
    [InlineData("2020-11-01", 31, 3, "2021-02-01")]
    [InlineData("2021-02-28", 31, 1, "2021-03-31")]
    [InlineData("2019-01-01", 365, 2, "2021-01-01")]
    [InlineData("2021-02-25", 7, 1, "2021-03-04")]
    public void Dates_go_on_by_the_calendar(string last, int days, int rows, string expected)
    {
        var start = DateTime.Parse(last, System.Globalization.CultureInfo.InvariantCulture) - DateTime.UnixEpoch;
        var axis = new TimeAxis("date", [start.TotalSeconds]) { DateFormat = "yyyy-MM-dd" };

        Assert.Equal(expected, axis.Show(axis.After(0, rows, days * 86_400.0)));
    }

    private static NdArray Block(int count, int rows, int columns, Func<int, int, int, double> value) => new(
        Enumerable.Range(0, count * rows * columns)
            .Select(i => value(i / columns / rows, i / columns % rows, i % columns)).ToArray(),
        count, rows, columns);

    private Dataset Labelled(NdArray inputs) => Dataset.Load(WriteArrays(
        "a.npz",
        ("X", inputs),
        ("y", NdArray.Vector<long>([.. Enumerable.Range(0, inputs.Shape[0]).Select(i => i % 2L)]))));
}
