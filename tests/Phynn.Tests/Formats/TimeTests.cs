using System.Globalization;
using Phynn.Formats;
using Phynn.Formats.Readers;
using Phynn.Formats.Tables;

namespace Phynn.Tests.Formats;

public sealed class TimeTests : RecordingTest
{
    private const double March2024 = 1_709_251_200;

    private static readonly DateTime Start = new(2024, 3, 1);

    [Theory]
    [InlineData("yyyy-MM-dd", 86_400)]
    [InlineData("yyyyMMdd", 86_400)]
    [InlineData("dd.MM.yyyy HH:mm", 3600)]
    [InlineData("M/d/yyyy h:mm:ss tt", 43_200)]
    [InlineData("dd/MM/yy", 86_400)]
    [InlineData("dd-MMM-yyyy HH:mm:ss", 1)]
    [InlineData("'\"'MMMM d, yyyy'\"'", 86_400)]
    [InlineData("yyyy-MM-ddTHH:mm:ss.fffZ", 0.125)]
    [InlineData("yyyy-MM-dd,HH:mm:ss", 7200)]
    [InlineData("HH:mm,yyyy/MM/dd", 7200)]
    public void Dates_in_any_form_are_seconds_since_1970(string format, double step)
    {
        var head = format.Contains(',') && !format.Contains('"') ? "A,B" : "Date";
        var table = Read($"{head},v\n" + Lines(40, i => $"{Date(i * step, format)},{Wave(i)}"));

        Assert.Equal(["v"], Channels(table));
        AssertTimes(table, March2024, step);
    }

    [Fact]
    public void A_date_is_the_instant_that_dotnet_printed()
    {
        var random = new Random(2);
        string[] formats =
            ["yyyy-MM-ddTHH:mm:ss.ffffffzzz", "yyyy/M/d H:mm:ss,fff zzz", "ddd, dd MMM yyyy hh:mm:ss.fff tt zzz"];
        for (var trial = 0; trial < 1000; trial++)
        {
            var instant =
                DateTimeOffset.FromUnixTimeMilliseconds(random.NextInt64(-2_000_000_000_000, 4_000_000_000_000))
                .ToOffset(TimeSpan.FromMinutes(30 * random.Next(-24, 25)));
            var moment = Moment.Parse(instant.ToString(formats[trial % 3], CultureInfo.InvariantCulture))!.Value;

            Assert.Equal(instant.ToUnixTimeMilliseconds() / 1e3, moment.Seconds(moment.Orders), 1e-5);
        }
    }

    [Fact]
    public void More_dates_than_a_column_keeps_words_are_all_times() =>
        AssertTimes(Read("when,v\n" + Lines(20_100, i => $"{Date(i, "s")},{i % 7}")), March2024, 1);

    [Fact]
    public void A_time_of_day_goes_on_past_midnight() =>
        AssertTimes(
            Read("clock,v\n" + Lines(30, i => $"{Date(80_000 + (600 * i), "HH:mm:ss")},{Wave(i)}")), 80_000, 600);

    [Fact]
    public void A_year_a_month_and_a_day_are_one_time()
    {
        var table = Read("Year,Month,Day,v\n" + Lines(50, i => $"{Date(86_400 * i, "yyyy,M,d")},{Wave(i)}"));

        Assert.Equal(["v"], Channels(table));
        AssertTimes(table, March2024, 86_400);
    }

    [Theory]
    [InlineData("timestamp,v\n", 1_709_251_200.001, 0.001)]
    [InlineData("", 1_709_251_217, 1)]
    [InlineData("", 1901, 1)]
    [InlineData("", 0, 0.002)]
    [InlineData("", 12.5, 0.001)]
    [InlineData("Year,v\n", 1749, 1)]
    [InlineData("Zeit [ms],v\n", 500, 2)]
    public void A_column_of_times_keeps_its_digits(string head, double start, double step) =>
        AssertTimes(Read(head + Lines(80, i => $"{start + (i * step):F3},{Wave(i)}")), start, step);

    [Fact]
    public void An_array_of_times_and_values_is_a_series_too()
    {
        Npy.Write(Files["a.npy"], new NdArray(
            (double[])[.. Enumerable.Range(0, 100).Select(i => i / 64.0), .. Waves(100)], 2, 100));
        var table = Open(Files["a.npy"]).Table!;

        Assert.Equal(Waves(100), Cells(table));
        AssertTimes(table, 0, 1 / 64.0);
    }

    [Theory]
    [InlineData("V,I\n", -1, 0.02)]
    [InlineData("V,I\n", 0, 1)]
    [InlineData("T,R\n", 4, 0.5)]
    [InlineData("t (K),R\n", 0, 0.5)]
    [InlineData("", -1, 0.02)]
    [InlineData("", 0, 0.01)]
    [InlineData("", 1549, 0.02)]
    public void A_swept_quantity_is_an_input(string head, double start, double step)
    {
        var data =
            WholeText(head + Lines(100, i => $"{start + (i * step):F2},{Math.Exp(i / 20.0) + (Wave(i) / 10):F3}"));

        Assert.Null(data.Schema.Window);
        Assert.Equal([(float)start], Row(data.Train, 0));
    }

    [Fact]
    public void Rows_that_run_newest_first_are_turned_round_with_their_targets_and_lines()
    {
        var text = "Date,v\n" + Lines(30, i => $"{Date(86_400 * (29 - i), "yyyy-MM-dd")},{Wave(29 - i)}");
        var targets = Files.Write("y.txt", Lines(30, i => $"{29 - i}.5"));
        var part = Open(Files.Write("a.csv", text), new DataOptions { Target = targets, Window = 2 });

        Assert.Equal(Waves(30), Cells(part.Table!));
        Assert.Equal([0.5, 1.5], Cells(part.Targets!)[..2]);
        Assert.Equal("line 31", part.Table!.Line(0));
        AssertTimes(part.Table, March2024, 86_400);
        Noted("turned round");
    }

    [Fact]
    public void Dates_in_no_order_are_sorted()
    {
        var table =
            Read("Date,v\n" + Lines(31, i => $"{Date(86_400 * (i * 12 % 31), "yyyy-MM-dd")},{Wave(i * 12 % 31)}"));

        Assert.Equal(Waves(31), Cells(table));
        Noted("sorted by date");
    }

    [Fact]
    public void A_date_that_can_be_read_in_two_ways_is_never_guessed_silently()
    {
        var monthly = Read("Date,v\n" + Lines(30, i => $"01/{1 + (i % 12):00}/{2024 + (i / 12)},{Wave(i)}"));

        Assert.Equal(March2024, monthly.Time!.Values[2]);
        Noted("were taken as day, month, year");
        Refused(() => Read("Date,v\n01/03/2024,1\n02/02/2024,2\n03/01/2024,4\n"), "forwards or backwards");
    }

    [Theory]
    [InlineData(0, "")]
    [InlineData(1, "1 gap of up to 4 s, where the step is 1 s. The first is before line 12")]
    [InlineData(2, "uneven, with steps from 1 s to 57 s")]
    public void Gaps_and_uneven_sampling_get_a_note(int kind, string note)
    {
        Read("t (s),v\n" + Lines(30, i => $"{(kind == 2 ? i * i : kind == 1 && i >= 10 ? i + 3 : i)},{Wave(i)}"));

        Assert.Equal(note == "", Notes == "");
        Noted(note);
    }

    [Theory]
    [InlineData("run_id,t,v", "{0},{1},{2}")]
    [InlineData("t,v", "{1},{2}")]
    [InlineData("sensor,t,v", "k{0},{1},{2}")]
    [InlineData("series,v", "{0},{2}")]
    [InlineData("", "{0},{1},{2}")]
    public void An_id_or_a_time_that_starts_again_parts_the_series(string head, string row)
    {
        var text = $"{head}\n" + Lines(
            60, i => System.Runtime.CompilerServices.FormattableStringFactory.Create(
                row, 7 + (i / 20), i % 20 / 4.0, Wave(i)));
        var table = Read(text);

        Assert.Equal([20, 20, 20], table.Series!.Lengths());
        Assert.Equal(Waves(60), Assert.Single(table.Columns) is var v ? table.Doubles(v) : null);
        Assert.Equal(3 * 12, WholeText(text, new DataOptions { Window = 8 }).Train.Count);
    }

    [Fact]
    public void The_named_column_gathers_series_whose_rows_alternate()
    {
        var text = "t,cell,v\n" + Lines(20, i => $"{i / 2},{5 + (i % 2)},{i}");
        var part = Open(Files.Write("a.csv", text), new DataOptions { Series = "cell" });

        Assert.Equal(["5", "6"], part.Names);
        Assert.Equal([0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 1, 3], Cells(part.Table!)[..12]);
        Refused(() => Read(text, new DataOptions { Series = "cel" }), "Did you mean 'cell'?");
    }

    [Fact]
    public void A_row_without_a_time_is_refused_unless_it_is_last_or_may_be_dropped()
    {
        string Text(int bad) => "t,v\n" + Lines(30, i => $"{(i == bad ? "" : i)},{Wave(i)}");

        Refused(() => Read(Text(9)), "line 11, column 't'", "data.missing=drop");
        Assert.Equal(29, Read(Text(9), new DataOptions { Missing = MissingValues.Drop }).Rows);
        Assert.Equal(Waves(29), Cells(Read(Text(29))));
    }

    [Fact]
    public void A_channel_that_is_constant_in_one_file_of_a_folder_is_kept()
    {
        Files.Write("a.csv", "t,u,v,range\n,,-,\n" + Lines(20, i => $"{i},0,{Wave(i)},5"));
        Files.Write("b.csv", "t,u,v,range\n" + Lines(20, i => $"{i},{Wave(i + 1)},{Wave(i)},5"));

        Assert.Equal(["u", "v"], Channels(Open(Files.Path).Table!));
    }

    [Fact]
    public void The_time_may_be_ignored_or_made_an_input_by_name()
    {
        var text = "t,u,y\n" + Lines(30, i => $"{i},{Wave(i)},{i}.5");

        Assert.Equal(["u"], WholeText(text, new DataOptions { Ignore = "t" }).Describe().Columns);
        Assert.Equal(["t", "u"], WholeText(text, new DataOptions { Features = "t,u" }).Schema.FeatureNames());
    }

    [Fact]
    public void Labelled_examples_with_a_date_or_a_time_stay_examples()
    {
        var dated = "Date,p,q,label\n" + Lines(40, i => $"{Date(-86_400 * i, "yyyy-MM-dd")},{Wave(i)},1,{i % 2}");
        var designed = "time,heat,yield\n" + Lines(40, i => $"{10 * (1 + (i % 5))},{i / 5}.5,{Wave(i)}");

        var random = new Random(1);
        var trials = "Date,p,q,y\n"
            + Lines(
                200, i => $"{Date(86_400 * i, "yyyy-MM-dd")},{random.Next(999)},{random.Next(999)},{random.Next(999)}");

        Assert.Null(WholeText(trials).Schema.Window);
        Assert.Null(Read(dated).Series);
        Assert.Equal([.. Waves(40).SelectMany(p => new[] { (float)p, 1 })], Values(WholeText(dated).Train));
        Assert.Equal(["time", "heat"], WholeText(designed).Schema.FeatureNames());
    }

    private static string Date(double seconds, string format) =>
        Start.AddSeconds(seconds).ToString(format, CultureInfo.InvariantCulture);
}
