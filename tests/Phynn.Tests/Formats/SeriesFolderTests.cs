using Phynn.Formats;
using Phynn.Formats.Readers;

namespace Phynn.Tests.Formats;

public sealed class SeriesFolderTests : ReaderTest
{
    [Theory]
    [InlineData("yes/a.wav yes/b.wav no/a.wav", "no yes yes")]
    [InlineData("0_anna_0.wav 1_anna_0.wav 2_anna_0.wav", "0 1 2")]
    [InlineData("set/rec-cat-1.wav set/rec-cat-2.wav set/rec-dog-1.wav set/rec-dog-2.wav", "cat cat dog dog")]
    [InlineData("up1.wav up2.wav down1.wav", "down up up")]
    [InlineData("take_1.wav take_2.wav take_3.wav", null)]
    public void A_recordings_class_is_its_folder_or_the_first_part_of_its_name_that_varies(string names, string? labels)
    {
        Record(names);
        var part = Read(Files.Path);

        Assert.Equal(names.Split().Select(_ => 2), Lengths(part));
        Assert.Equal(labels, part.Targets is null ? null : string.Join(' ', Words(part.Targets)));
    }

    [Fact]
    public void Another_part_of_the_name_can_be_the_class()
    {
        Record("0_anna_0.wav 0_bert_0.wav 1_anna_0.wav");

        Assert.Equal(["anna", "bert", "anna"], Words(Read(Files.Path, new DataOptions { LabelPart = 2 }).Targets));
        Assert.Null(Read(Files.Path, new DataOptions { LabelPart = 0 }).Targets);
        Refused(() => Read(Files.Path, new DataOptions { LabelPart = 4 }), "no part 4");
    }

    [Fact]
    public void A_models_classes_find_the_labels_of_new_files()
    {
        Record("old/cat/a.wav old/dog/a.wav new/1_dog.wav new/2_dog.wav");
        var inputs = ModelInputs.Load(Files["new"], Whole(Files["old"]).Schema, new DataOptions(), needTargets: true);

        Assert.Equal([1, 1], inputs.Examples.Labels!);
        Assert.Equal(["1_dog.wav", "2_dog.wav"], inputs.Origins);
    }

    [Fact]
    public void Each_table_is_a_series_with_its_own_time_and_columns_are_matched_by_name()
    {
        Files.Write("run_1.csv", "time,u,v\n0,1,10\n0.5,2,20\n1,4,30\n");
        Files.Write("run_2.csv", "time,v,u\n0,40,3\n0.5,50,5\n");
        Files.Write("README.txt", "Two runs.");
        var part = Read(Files.Path);

        Assert.Equal(["u", "v"], Header(part));
        Assert.Equal([1, 10, 2, 20, 4, 30, 3, 40, 5, 50], Cells(part.Table));
        Assert.Equal([0, 0.5, 1, 0, 0.5], part.Table!.Time!.Values);
        Assert.Null(part.Targets);
    }

    [Fact]
    public void Another_rate_gets_a_note_and_a_column_of_classes_wins_over_the_folders()
    {
        Files.Write("a/1.csv", "time,v,label\n0,3,x\n1,1,x\n2,2,x\n");
        Files.Write("b/1.csv", "time,v,label\n0,3,y\n2,1,y\n4,2,y\n");

        Assert.Null(Read(Files.Path).Targets);
        Assert.Contains("its rows are 2 apart, and those of the first file 1.", Notes, StringComparison.Ordinal);
    }

    [Fact]
    public void A_fault_in_a_folder_names_its_file()
    {
        Files.Write("a/1.csv", "u,v\n2,10\n1,20\n");
        Files.Write("b/1.csv", "u,v\n1,10\n2,\n0,5\n");
        Refused(() => Read(Files.Path), "1.csv, line 3, column 'v'");
        Assert.Equal(1, Whole(Files.Path, new DataOptions { Ignore = "v" }).Schema.RowWidth);

        Files.Write("b/1.csv", "u,w\n2,10\n1,20\n");
        Refused(() => Read(Files.Path), "'u', 'w'", "the same channels");
    }

    [Fact]
    public void Numbered_arrays_are_series_and_their_names_may_give_the_parts()
    {
        Npy.Write(Files["train_1.npy"], new NdArray(new[] { 1.0, 5, 3, 4, 2, 6 }, 3, 2));
        Npy.Write(Files["train_2.npy"], new NdArray(new[] { 7.0, 8, 1, 0 }, 2, 2));
        Npy.Write(Files["test_1.npy"], new NdArray(new[] { 7.0, 8, 1, 0 }, 2, 2));

        Assert.Equal([3, 2], Lengths(Read(Files.Path)));
    }

    [Fact]
    public void Tables_of_inputs_and_targets_are_not_taken_for_two_series()
    {
        Files.Write("X.csv", "1\n2\n");
        Files.Write("y.csv", "0\n1\n");

        Refused(() => Read(Files.Path), "--target");
    }

    private void Record(string names)
    {
        foreach (var (i, name) in names.Split().Index())
        {
            Files.Write(name, WaveformFileTests.Wav([0, (byte)i, 0, 9]));
        }
    }
}
