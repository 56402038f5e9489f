using System.Globalization;

namespace Phynn.Tests.Formats;

/// <summary>What loggers, meters and small programs write, and tables that only look like it.</summary>
public sealed class LoggerTests : RecordingTest
{
    private const double March2024 = 1_709_251_200;

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void Dates_of_birth_and_a_weight_are_no_series(int repeats)
    {
        var random = new Random(3);
        int[] days = [.. Enumerable.Range(0, 200).Select(_ => random.Next(18_000)).Distinct()];
        var text = "born,weight\n" + Lines(
            days.Length + repeats, i => $"{Stamp(-86_400.0 * days[i % days.Length])},{random.Next(500, 900) / 10.0}");

        Refused(() => WholeText(text), "the dates in column 'born' are in no order");
        Assert.NotNull(WholeText(text, new DataOptions { Ignore = "born" }).Schema.Window);
    }

    [Theory]
    [InlineData(",Batt,Air", ",Volts,Deg C", ",Smp,Avg", ",12.5")]
    [InlineData(",Air", ",Deg C", ",Avg", "")]
    public void A_loggers_names_are_above_its_units_and_its_record_number_is_no_input(
        string names, string units, string methods, string battery)
    {
        var text = $"TOA5,St,CR1000,1,Std.32,CPU:a.CR1,12,T1\nTIMESTAMP,RECORD{names}\nTS,RN{units}\n,{methods}\n"
            + Lines(60, i => $"{Stamp(i)},{5012 + i + (i / 40)}{battery},{Wave(i)}");

        Assert.Equal(["Air"], WholeText(text).Describe().Columns);
        Assert.Equal("Deg C", Read(text).Columns[^1].Unit);
        AssertTimes(Read(text), March2024, 1);
    }

    [Theory]
    [InlineData(1, 30, 3)]
    [InlineData(600, 150, 3600)]
    public void A_clock_that_is_set_back_starts_no_series(int step, int row, int back)
    {
        var table = Read("when,v\n" + Lines(200, i => $"{Stamp((i * step) - (i < row ? 0 : back))},{Wave(i)}"));

        Assert.Equal([200], table.Series!.Lengths());
        Assert.Equal(Waves(200), Cells(table));
        Noted($"steps back a little 1 time, first on line {row + 2}");
    }

    [Theory]
    [InlineData(20, 160, "the end of the series")]
    [InlineData(100, 99, "the last series")]
    public void A_series_is_cut_where_holding_it_out_would_leave_little_to_train_on(int first, int kept, string how)
    {
        var text = "t,v\n" + Lines(202, i => $"{(i < first ? i : i - first)},{Wave(i)}");
        var data = Dataset.Load(Files.Write("a.csv", text), new DataOptions { Window = 1 });

        Assert.Equal((kept, 200 - kept, how), (data.Train.Count, data.Test.Count, data.SplitDescription));
    }

    [Theory]
    [InlineData("channel")]
    [InlineData("tc")]
    public void Numbered_channels_that_share_their_times_are_a_series_each(string name)
    {
        var text = $"when,{name},v\n"
            + Lines(60, i => $"{Stamp(i / 2)},{101 + (i % 2)},{Wave((i / 2) + (i % 2 * 30))}");
        var part = Open(Files.Write("a.csv", text));

        Assert.Equal(["101", "102"], part.Names);
        Assert.Equal(Waves(60), Cells(part.Table!));
    }

    [Theory]
    [InlineData("millis", "ms")]
    [InlineData("micros()", "µs")]
    [InlineData("ticks", null)]
    [InlineData("elapsed_ms", "ms")]
    [InlineData("Uptime", null)]
    public void A_microcontrollers_count_is_the_time(string name, string? unit)
    {
        var table = Read($"{name},adc\n" + Lines(40, i => $"{1000 + (20 * i)},{Wave(i)}"));

        AssertTimes(table, 1000, 20);
        Assert.Equal(unit, table.Time!.Unit);
    }

    [Theory]
    [InlineData("{0} days {1:00}:00:00")]
    [InlineData("\"{0} day, {1}:00:00\"")]
    public void Durations_are_the_time(string format)
    {
        string Cell(int hours) => string.Format(CultureInfo.InvariantCulture, format, hours / 24, hours % 24);

        AssertTimes(Read(",v\n" + Lines(40, i => $"{Cell(18 * i)},{Wave(i)}")), 0, 18 * 3600);
    }

    [Theory]
    [InlineData("CH2 (mV)", 5, false, TaskKind.Regression)]
    [InlineData("CH2 (mV)", 5, true, TaskKind.Classification)]
    [InlineData("CH2", 5, false, TaskKind.Classification)]
    [InlineData("type_A", 2, false, TaskKind.Classification)]
    public void Whole_numbers_with_a_unit_are_a_quantity(string name, int levels, bool asFirstRelease, TaskKind task)
    {
        var text = $"u,{name}\n" + Lines(60, i => $"{Wave(i)},{i % levels}");

        Assert.Equal(task, WholeText(text, new DataOptions { AsFirstRelease = asFirstRelease }).Schema.Task);
    }

    [Fact]
    public void Even_sampling_makes_white_noise_a_recording_but_a_row_for_each_day_only_gets_a_note()
    {
        var random = new Random(4);
        int[] drive = [.. Enumerable.Range(0, 303).Select(_ => random.Next(999))];
        string Text(string time) => $"{time},u,y\n" + Lines(300, i => $"{2 * i},{drive[i + 3]},{drive[i]}");

        AssertTimes(Read(Text("Time (s)")), 0, 2);
        Assert.Null(Read(Text("day")).Series);
        Noted("set data.window");
    }

    [Fact]
    public void A_loggers_events_are_no_channel_and_their_rows_no_samples()
    {
        string Rows(int from) =>
            Lines(30, i => $"{from + i + 1 + (from / 30)},{Stamp(60 * (from + i))},{Wave(from + i)},,");
        var text = $"#,Date Time,Temp,Attached,End\n{Rows(0)}31,{Stamp(1750)},,Logged,\n{Rows(30)}"
            + $"62,{Stamp(3555)},,,Logged\n";

        Assert.Equal(["Temp"], WholeText(text).Describe().Columns);
        Assert.Equal(Waves(60), Cells(Read(text), 1));
        AssertTimes(Read(text), March2024, 60);
    }

    [Theory]
    [InlineData("+9.910000E+37")]
    [InlineData("+1.000000E+03")]
    public void A_source_meters_buffer_needs_no_header(string resistance)
    {
        string Text(double step) => Lines(
            40, i => $"{1 + (i * step):E6},{Wave(i):E6},{resistance},{1234 + (i / 16.0):E8},+2.150800E+04");
        var (held, swept) = (Read(Text(0)), WholeText(Text(0.5)));

        Assert.Equal(["column 2"], Channels(held));
        AssertTimes(held, 1234, 1 / 16.0);
        Assert.Equal([1.5f], Row(swept.Train, 1));
        Assert.Equal(["column 2"], swept.Schema.TargetNames);
    }

    [Theory]
    [InlineData("OVERLOAD")]
    [InlineData("-OL")]
    [InlineData("OVER")]
    [InlineData("OVLD")]
    [InlineData("Overflow")]
    [InlineData("UNDER")]
    [InlineData("----")]
    public void A_word_for_over_range_among_numbers_is_a_missing_value(string word)
    {
        var text = "R,y\n" + Lines(30, i => $"{(i is 0 or 7 ? word : Wave(i))},{i}.5");
        var data = WholeText(text, new DataOptions { Missing = MissingValues.Drop });

        Refused(() => WholeText(text), "line 2, column 'R': a value is missing");
        Assert.Equal(Waves(30).Where((_, i) => i is not (0 or 7)).Select(value => (float)value), Values(data.Train));
    }

    [Theory]
    [InlineData("p,q,bet\n")]
    [InlineData("")]
    public void Over_and_under_may_be_classes(string head) => Assert.Equal(
        ["over", "under"],
        WholeText(head + Lines(30, i => $"{Wave(i)},{Wave(i + 5)},{(i % 2 == 0 ? "over" : "under")}")).Schema.Classes);

    [Fact]
    public void Dates_with_points_settle_that_a_comma_marks_decimals() => Assert.Equal(
        [4.935, 5.166],
        Cells(Read("Date;T\n18.03.2024;4,935\n19.03.2024;5,166\n")).Select(value => Math.Round(value, 3)));

    [Fact]
    public void An_oscilloscopes_settings_may_come_in_any_order()
    {
        string[] lines =
        [
            "Record Length,Analog:40", "Vertical Units,CH1:V,", "Vertical Scale,CH1:1.00,", "Horizontal Units,us",
            "Model Number,SDS1104X-E", "Source,CH1", "Second,Value", "Sample Interval,CH1:5.000000E-01",
        ];
        var random = new Random(5);
        for (var trial = 0; trial < 100; trial++)
        {
            random.Shuffle(lines);
            var table = Read(string.Join('\n', lines) + "\n" + Lines(40, i => $"{3 + (i / 2.0)},{Wave(i)}"));

            Assert.Equal(["CH1"], Channels(table));
            Assert.Equal(("time", "s"), (table.Time!.Name, table.Time.Unit));
            AssertTimes(table, 3, 0.5);
        }
    }

    private static string Stamp(double seconds) =>
        new DateTime(2024, 3, 1).AddSeconds(seconds).ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture);
}
