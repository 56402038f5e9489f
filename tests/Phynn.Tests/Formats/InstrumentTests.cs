using System.Globalization;
using System.Runtime.CompilerServices;

namespace Phynn.Tests.Formats;

public sealed class InstrumentTests : RecordingTest
{
    private const int Rows = 60;

    private const string LabView = "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDecimal_Separator\t.\n"
        + "Multi_Headings\tYes\nDate\t2023/11/02\nTime\t09:41:07.5\n***End_of_Header***\t\n";

    // {0} is the time, from −40 µs in steps of 2 µs; {1} and {2} are the channels; {3} counts; {4} is the time in µs.
    [Theory]
    [InlineData(
        "Model,MSO46\nFirmware Version,2.1\n\nWaveform Type,ANALOG\nHorizontal Units,s\nSample Interval,2e-06\n"
        + "Record Length,60\nVertical Units,V\n,\nLabel,\nTIME,CH3",
        "{0},{1}", "CH3", "V")]
    [InlineData(
        "Model,MSO58\nChannel,CH1,,Channel,CH2\nVertical Units,V,,Vertical Units,A\n"
        + "Sample Interval,2e-06,,Sample Interval,2e-06\n,,,,\nTIME,CH1,,TIME,CH2",
        "{0},{1},,{0},{2}", "CH1 CH2", "V A")]
    [InlineData(
        "Model,DPO4104\nFirmware Version,2.48\n\nPoint Format,Y,Y\nHorizontal Units,S,S\nSample Interval,2e-06,2e-06\n"
        + "Probe Attenuation,10,1\nVertical Units,V,V\nLabel,,\nTIME,CH1,MATH",
        "{0},{1},{2}", "CH1 MATH", "V V")]
    [InlineData("x-axis,1,2\nsecond,Volt,Ampere", "{0:+0.0E+00;-0.0E+00},{1},{2}", "1 2", "Volt Ampere")]
    [InlineData(
        ",Channel 1\nRevision:,0\nType:,interpolation\nStart:,0\nPoints:,60\nXInc:,2e-6\nXOrg:,-4e-5\nXUnits:,second\n"
        + "YUnits:,Volt\nDate:,3 JUN 2022\nData:,",
        "{0},{1}", "Channel 1", "Volt")]
    [InlineData("X,CH2,Start,Increment,\nSequence,Volt,-4.0e-05,2.0e-06", "{3},{1},", "CH2", "Volt")]
    [InlineData("X,CH1,CH4,Start,Increment,\nSequence,Volt,Volt,-4e-05,2e-06", "{3},{1},{2},", "CH1 CH4", "Volt Volt")]
    [InlineData("X,CH1,CH2,\nSecond,Volt,Volt,", "{0},{1},{2},", "CH1 CH2", "Volt Volt")]
    [InlineData("CH1(V),CH2(V),t0 =-4.0e-05, tInc = 2.0e-06,", "{1},{2},,", "CH1(V) CH2(V)", "V V")]
    [InlineData("Time(s),CH1(V)", "{0},{1}", "CH1(V)", "V")]
    [InlineData("Source,CH2\nSecond,Value", "{0},{1}", "CH2", "")]
    [InlineData(
        "Record Length,Analog:60\nSample Interval,CH1:0.000002\nVertical Units,CH1:V,CH2:V\nModel Number,SDS1104\n"
        + "Software Version,6.1.33\nSource,CH1,CH2\nSecond,Value,Value",
        "{0},{1},{2}", "CH1 CH2", "V V")]
    [InlineData("Record Length,Analog:60\nSample Rate,500000\nSoftware Version,1.3.26\nSecond,Volt", "{0},{1},", "Volt",
        "Volt")]
    [InlineData(
        "LECROYHDO4104,1234,Waveform\nSegments,1,SegmentSize,60\nSegment,TrigTime,TimeSinceSegment1\n"
        + "#1,09-Feb-2021 11:02:45,0\nTime,Ampl",
        "{0},{1}", "Ampl", "")]
    [InlineData("in s,C1 in V,C2 in A", "{0},{1},{2}", "C1 in V C2 in A", "V A")]
    [InlineData("Sample rate: 500 kSa/s\nXStart: -40 us\nSignal", "{1}", "Signal", "")]
    [InlineData("# t (s)\tmx ()\tmy ()", "{0}\t{1}\t{2}", "mx () my ()", " ")]
    [InlineData(
        "# Title: a test\n# Columns: {{Run::Total energy}} Run::mz {{Run::Simulation time}}\n# Units: J {{}} s",
        "  {1}   {2}   {0}", "Run::Total energy Run::mz", "J ")]
    [InlineData("% Model:   a.mph\n% Table:   Probe 1\n% Time (s)    Temperature (K), Point 1", "{0}    {1}",
        "Temperature (K), Point 1", "")]
    [InlineData("Time (s) Drive (V) Current (mA)", "{0} {1} {2}", "Drive (V) Current (mA)", "V mA")]
    [InlineData("", "{0},{1},{2}", "column 2 column 3", " ")]
    public void An_export_gives_its_channels_with_their_units_and_times(
        string head, string row, string names, string units)
    {
        var table = Read(head.Replace("{{", "{").Replace("}}", "}") + "\n" + Data(row));

        Assert.Equal(names, string.Join(' ', Channels(table)));
        Assert.Equal(units, string.Join(' ', table.Columns.Select(column => column.Unit)));
        Assert.Equal(Waves(Rows), Cells(table));
        AssertTimes(table, -40e-6, 2e-6);
    }

    [Fact]
    public void Time_keeps_the_unit_of_its_file()
    {
        var table = Read("Time;Channel A\n(us);(mV)\n\n" + Data("{4:F2};{1}").Replace('.', ','));

        Assert.Equal(("us", "mV"), (table.Time!.Unit, table.Columns[0].Unit));
        Assert.Equal(Waves(Rows), Cells(table));
        AssertTimes(table, -40, 2);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void Settings_beside_the_data_name_the_channels(int channels)
    {
        string[] settings =
            ["Record Length,60,", "Sample Interval,2e-6,s", ",,", "Source,CH#,", "Vertical Units,V,", "Pt Fmt,Y,"];
        string Block(int i, int channel) => (settings.ElementAtOrDefault(i)?.Replace("#", $"{channel + 1}") ?? ",,")
            + FormattableString.Invariant($",{(2 * i) - 40}e-6,{Wave(i + channel)},");
        var table =
            Read(Lines(Rows, i => $"{string.Join(',', Enumerable.Range(0, channels).Select(k => Block(i, k)))}"));

        Assert.Equal(Enumerable.Range(1, channels).Select(k => $"CH{k}"), Channels(table));
        Assert.Equal(Waves(Rows, channels - 1), Cells(table, channels - 1));
        AssertTimes(table, -40e-6, 2e-6);
    }

    [Fact]
    public void A_table_beside_its_settings_may_have_a_header_and_start_off_the_screen()
    {
        string[] settings = ["Vertical Unit,CH1:V,", "Model Number,SDS1052,"];
        var table = Read(
            "Record Length,60,,Source,CH1\nSample Interval,CH1:0.5,,Second,Volt\n"
            + Lines(Rows, i => $"{settings.ElementAtOrDefault(i) ?? ",,"},{i / 2.0},{Wave(i)}"));

        Assert.Equal(["CH1"], Channels(table));
        AssertTimes(table, 0, 0.5);
        Assert.Equal(
            Waves(18, 2), Cells(Read("x-axis,1\nsecond,Volt\n0,\n1,\n" + Lines(18, i => $"{i + 2},{Wave(i + 2)}"))));
    }

    [Fact]
    public void A_long_list_of_segments_comes_before_their_series()
    {
        var table = Read(
            "LECROYWP725,1,Waveform\nSegments,1200,SegmentSize,10\nSegment,TrigTime,TimeSinceSegment1\n"
            + Lines(1200, i => $"#{i + 1},09-Feb-2021 11:02:45,{i}e-3") + "Time,Ampl\n"
            + Lines(12_000, i => $"{i % 10}e-9,{Wave(i)}"));

        Assert.Equal(Enumerable.Repeat(10, 1200), table.Series!.Lengths());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_source_meter_s_buffer_keeps_only_what_was_sourced_and_measured(bool sweeps)
    {
        int Source(int i) => sweeps ? i : i * i % 17;
        static string Clock(int quarters) => $"10:00:{quarters / 4:00},0.{25 * (quarters % 4)}";
        var table = Read(
            "Style,Standard\nAppend Mode,1\nCapacity,100000\nCount,60\nBase Time,11/23/2022 10:00:00.25\n"
            + "Index,Reading,Unit,Digits,Math,Limit,Value,Unit,Extra,Date,Time,Fractional Seconds\n"
            + Lines(Rows, i => $"{i + 1},{Wave(i)},A,5.5,F,{i > 50},{Source(i)},V,,11/23/2022,{Clock(i + 1)}"));

        Assert.Equal(["Index", "Reading", "Value"], Channels(table));
        Assert.Equal([1_669_197_600.25, 1_669_197_600.5], table.Time!.Values[..2]);
        Assert.Equal(sweeps, table.Series is null);
        Noted("left out 'Unit', 'Digits', 'Math', 'Unit (2)', 'Extra' as empty or constant");
    }

    [Theory]
    [InlineData("One", '.', true)]
    [InlineData("One", ',', false)]
    [InlineData("No", ',', true)]
    [InlineData("No", '.', false)]
    [InlineData("Multi", '.', true)]
    public void LabVIEW_s_segments_are_one_series_while_their_time_goes_on(string columns, char mark, bool goesOn)
    {
        string Segment(int k)
        {
            var (start, x) = (goesOn ? 5 * k : 0, columns == "Multi" ? "X_Value\t" : "");
            string Time(int i) => columns == "No" ? "" : FormattableString.Invariant($"{(start + i) / 8.0:F3}");
            string Both(double value) => FormattableString.Invariant($"{value}\t{value}\t\n");
            string Second(int i) => (x == "" ? "" : Time(i) + "\t") + $"0.{i}" + (k + i == 3 ? "\tdoor" : "");
            return $"\t\nChannels\t2\t\t\nSamples\t{Both(5)}Time\t09:41:{k:00}.5\t09:41:{k:00}.5\t\n"
                + $"Y_Unit_Label\tVolts\tg\t\nX_Dimension\tTime\tTime\t\nX0\t{Both(start / 8.0)}Delta_X\t{Both(0.125)}"
                + $"***End_of_Header***\t\t\t\nX_Value\tDrive\t{x}Shake\tComment\n"
                + Lines(5, i => $"{Time(i)}\t{Wave((5 * k) + i):F3}\t{Second(i)}");
        }

        var table = Read((LabView + string.Concat(Enumerable.Range(0, 6).Select(Segment))).Replace('.', mark));

        Assert.Equal(["Drive", "Shake"], Channels(table));
        Assert.Equal(["Volts", "g"], table.Columns.Select(column => column.Unit));
        Assert.Equal(Waves(30), Cells(table));
        Assert.Equal(goesOn ? [30] : [5, 5, 5, 5, 5, 5], table.Series!.Lengths());
        Assert.Equal(goesOn ? 29 / 8.0 : 0.5, table.Time!.Values[^1]);
    }

    [Theory]
    [InlineData("+9.90000000E+37")]
    [InlineData("-9.9E37")]
    [InlineData("9.91e+037")]
    [InlineData("9.99999E+37")]
    public void An_over_range_mark_is_a_missing_value(string mark)
    {
        var text = $"p,q,label\n1,2,a\n{mark},4,b\n5,6,b\n";

        Refused(() => WholeText(text), "line 3, column 'p'", "data.missing");
        Assert.Equal([1, 2, 5, 6], Values(WholeText(text, new DataOptions { Missing = MissingValues.Drop }).Train));
    }

    [Theory]
    [InlineData("x-axis,FFT\nHertz,dBV")]
    [InlineData("Start,0\nStop,59\nIncrement,0.5\nBias,Current")]
    [InlineData("Sampling Interval:,0.5\nScan Mode:,Single\nSlit:,2\nWavelength nm.,Abs.")]
    [InlineData("CSV\n// ANALYZER //\n4\n\"CTRWL\",15.0\n\"MODEL\",\"AQ\"\n\"SPAN\",2.0\n\"SMPL\",60\n[TRACE DATA]")]
    public void A_spectrum_or_a_sweep_under_settings_stays_a_table(string head)
    {
        var table = Read($"{head}\n" + Lines(Rows, i => $"{400 + (i / 2.0)},{Wave(i)}") + "END\n");

        Assert.Equal((null, null), (table.Time, table.Series));
        Assert.Equal(Waves(Rows), Cells(table, 1));
    }

    [Fact]
    public void Any_settings_above_any_recording_leave_its_values_as_they_are()
    {
        var random = new Random(3);
        string[] settings =
            ["Gain|10", "Coupling|DC", "Serial|B0213", "Offset|-0.5", "Note|", "Date|2023-01-05", "[Setup]", ""];
        for (var trial = 0; trial < 120; trial++)
        {
            var (separator, width) = (random.GetItems([",", ";", "\t"], 1)[0], random.Next(1, 5));
            string[] names = [.. Enumerable.Range(1, width).Select(k => $"CH{k}")];
            random.Shuffle(settings);
            string[] lines =
            [
                .. settings.Take(random.Next(8)),
                "Time|" + string.Join('|', names),
                .. random.Next(2) == 0 ? [] : (string[])["s" + string.Concat(names.Select(_ => "|mV"))],
                .. Enumerable.Range(0, 20).Select(i => $"{i}e-3|" + string.Join(
                    '|', names.Select((_, k) => Wave(i + k).ToString(CultureInfo.InvariantCulture)))),
                .. random.Next(3) > 0 ? [] : (string[])["END"],
            ];

            var table = Read(string.Join('\n', lines).Replace("|", separator));

            Assert.Equal(names, Channels(table));
            Assert.Equal(Waves(20, width - 1), Cells(table, width - 1));
            AssertTimes(table, 0, 1e-3);
        }
    }

    [Fact]
    public void A_spoilt_export_is_read_or_refused_and_never_breaks_the_reader()
    {
        string[] files =
        [
            LabView + "Delta_X\t0.5\t\nX_Value\tA\tComment\n" + Lines(9, i => $"\t{Wave(i)}") + "Channels\t1\n\t2\n",
            "X,CH1,Start,Increment,\nSequence,Volt,-1,2\n" + Lines(9, i => $"{i},{Wave(i)},"),
            "A,1,,0,2,\nSample Interval,1,,1,3,\nSource,C,,2,1,\n,,,3,4,\n,,,4,1,\n",
            "# Columns: a {b c}\n# Units: s V\n1 (1+2j)\n2 (2-1j)\nStep 2\n1 3\nTotal 4\n",
            "! x\n# MHz S RI R 50\n1 1 2 3 4 5 6 7 8\n2 1 2 3 4 5 6 7 8\n1 2 3 4 5\n",
            "[Version] 2.0\n# GHz\n[Number of Ports] 1\n[Network Data]\n1 2 3\n[End]\n",
            "p,a,a,b\nq,x,y,\nn,,,\n0,1,2,0\n1,2,1,1\n",
            "run,Date,Time,v\n" + Lines(9, i => $"{i / 4},0{1 + (i % 4)}/02/24,23:5{i},{Wave(i)}"),
            Lines(6, i => $"{i % 2} {string.Join(' ', Enumerable.Range(0, 5 + (2 * i)))}"),
        ];
        var random = new Random(5);
        for (var trial = 0; trial < 1500; trial++)
        {
            var text = files[trial % files.Length];
            for (var edits = random.Next(1, 4); edits > 0; edits--)
            {
                var at = random.Next(text.Length);
                text = text.Remove(at, Math.Min(random.Next(12), text.Length - at - 1))
                    .Insert(at, random.GetItems(["", "\n", ",", "\t", " ", "9", ":", "x", "#", "-"], 1)[0]);
            }

            var fault = Record.Exception(
                () => Dataset.Load(Files.Write("a.txt", text), new() { Window = trial % 2 == 0 ? 2 : null }));

            Assert.True(fault is null or InputException, $"{fault}\n{text}");
        }
    }

    private static string Data(string row) => Lines(
        Rows, i => FormattableStringFactory.Create(row, ((2 * i) - 40) / 1e6, Wave(i), Wave(i + 5), i, (2.0 * i) - 40));
}
