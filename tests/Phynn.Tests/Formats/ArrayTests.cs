using Phynn.Data;
using Phynn.Formats;
using Phynn.Formats.Readers;

namespace Phynn.Tests.Formats;

public sealed class ArrayTests : DataTest
{
    private static NdArray X => new(new double[] { 1, 2, 3, 4, 5, 6 }, 3, 2);

    private static NdArray Y => NdArray.Vector([1L, 4, 1]);

    [Theory]
    [InlineData("{0}-images-idx3-ubyte", "{0}-labels-idx1-ubyte", false)]
    [InlineData("{0}-images.idx3-ubyte", "{0}-labels.idx1-ubyte", true)]
    [InlineData("{0}-images-idx3-ubyte.gz", "{0}-labels-idx1-ubyte.gz", false)]
    [InlineData("MNIST/raw/{0}-images-idx3-ubyte.gz", "MNIST/raw/{0}-labels-idx1-ubyte.gz", true)]
    [InlineData("emnist-letters-{0}-images-idx3-ubyte.gz", "emnist-letters-{0}-labels-idx1-ubyte.gz", true)]
    public void An_IDX_folder_is_read_whatever_its_names_and_labels_may_count_from_one(
        string images, string labels, bool gzip)
    {
        foreach (var (part, first) in new[] { ("train", 0), ("t10k", 100) })
        {
            byte[] Packed(byte[] bytes) => gzip ? Gzip(bytes) : bytes;
            Files.Write(images.Replace("{0}", part), Packed(IdxBytes([2, 8, 9], Enumerable.Range(first, 144))));
            Files.Write(labels.Replace("{0}", part), Packed(IdxBytes([2], first == 0 ? [1, 26] : [26, 1])));
        }

        var data = Dataset.Load(Files.Path);

        Assert.Equal(new ImageShape(1, 8, 9), data.Schema.Image);
        Assert.Equal(["1", "26"], data.Schema.Classes);
        Assert.Equal([1, 0], data.Test.Labels!);
        Assert.Equal((72, 172), (data.Train.Bytes(1)[0], data.Test.Bytes(1)[0]));
    }

    [Fact]
    public void A_lone_IDX_file_finds_its_labels_and_a_folder_misses_them()
    {
        var images = IdxBytes([2, 8, 8], new int[128]);
        var path = Files.Write("train-images-idx3-ubyte", images);
        Refused(() => Dataset.Load(path), "no targets");

        Files.Write("train-labels-idx1-ubyte.gz", Gzip(IdxBytes([2], [7, 3])));
        Assert.Equal(["7", "3"], Names(Whole(path)));

        Files.Write("t10k-images-idx3-ubyte", images);
        Refused(() => Dataset.Load(Files.Path), "the labels of 't10k-images' are missing");

        Files.Write("t10k-labels-idx1-ubyte", IdxBytes([3], [7, 3, 3]));
        Refused(() => Dataset.Load(Files.Path), "is 2x8x8", "3 targets");

        Files.Write("t10k-labels-idx1-ubyte", "<html><body>403 Forbidden</body></html>");
        Refused(() => Dataset.Load(Files.Path), "t10k-labels-idx1-ubyte", "web page");
    }

    [Fact]
    public void Cifar_batches_are_joined_and_named()
    {
        static byte[] Image(int label, int first) =>
            [(byte)label, .. Enumerable.Range(first, 3072).Select(i => (byte)(i / 16))];
        Files.Write("cifar-10-batches-bin/data_batch_1.bin", [.. Image(9, 0), .. Image(0, 16)]);
        Files.Write("cifar-10-batches-bin/data_batch_2.bin", Image(9, 32));
        var test = Files.Write("cifar-10-batches-bin/test_batch.bin", Image(0, 48));
        Files.Write("cifar-10-batches-bin/batches.meta.txt", "airplane\nb\nc\nd\ne\nf\ng\nh\ni\ntruck\n\n");
        var data = Dataset.Load(Files.Path);

        Assert.Equal(["truck", "airplane", "truck"], Names(data));
        Assert.Equal(new ImageShape(3, 32, 32), data.Schema.Image);
        Assert.Equal((66, 3), (data.Train.Bytes(2)[1024], data.Test.Bytes(0)[0]));
        Assert.Equal(["9", "0"], Names(Whole(Files.Write("renamed", Gzip([.. Image(9, 0), .. Image(0, 16)])))));

        File.WriteAllBytes(test, Image(0, 0)[..3000]);
        Refused(() => Dataset.Load(Files.Path), "test_batch.bin", "cut short");
    }

    [Theory]
    [InlineData("X", "y")]
    [InlineData("data", "labels")]
    [InlineData("arr_0", "arr_1")]
    [InlineData("spectra", "Label")]
    [InlineData("trainX", "trainY")]
    public void Inputs_and_targets_are_told_by_name_or_by_size(string inputs, string targets)
    {
        var data = Whole(WriteArrays("a.npz", (targets, Y), ("rate", NdArray.Scalar(1e9)), (inputs, X)));

        Assert.Equal([1, 2, 3, 4, 5, 6], Values(data.Train));
        Assert.Equal(["1", "4", "1"], Names(data));
        Noticed(data, "did not use 'rate'");
    }

    [Fact]
    public void An_archive_with_its_own_parts_keeps_them()
    {
        var other = new NdArray(new double[] { 7, 8 }, 1, 2, 1);
        var data = Dataset.Load(WriteArrays(
            "a.npz",
            ("y_test", NdArray.Vector([4])), ("X_train", X with { Shape = [3, 2, 1] }), ("y_train", Y),
            ("X_test", other),
            ("X_val", X), ("y_val", Y)));

        Assert.Equal([1, 2, 3, 4, 5, 6], Values(data.Train));
        Assert.Equal([7, 8], Values(data.Test));
        Assert.Equal([1], data.Test.Labels!);
        Assert.Equal(3, data.Validation!.Count);
    }

    [Fact]
    public void Arrays_are_turned_by_the_number_of_targets_and_one_hot_rows_are_classes()
    {
        var oneHot = new NdArray(new byte[] { 1, 0, 1, 0, 1, 0 }, 2, 3);
        var data = Whole(WriteArrays("a.npz", ("X", X.ReverseAxes()), ("y", oneHot)));

        Assert.Equal([1, 2, 3, 4, 5, 6], Values(data.Train));
        Assert.Equal([0, 1, 0], data.Train.Labels!);
        Noticed(data, "along its last axis");
    }

    [Fact]
    public void Rival_arrays_need_a_choice()
    {
        var path = WriteArrays("a.npz", ("spectra", X), ("kind", Y), ("mass", NdArray.Vector([0.5, 1.5, 2.5])));

        Refused(() => Whole(path), "'kind', 'mass'", "--target");
        Refused(() => Whole(path, new DataOptions { Target = "weight" }), "no array 'weight'");
        Assert.Equal([0.5f, 1.5f, 2.5f], Whole(path, new DataOptions { Target = "mass" }).Train.Targets!);
    }

    [Fact]
    public void Colour_images_are_flattened_as_channel_row_column()
    {
        var pixels = Enumerable.Range(0, 2 * 5 * 6 * 3).Select(i => (byte)i).ToArray();
        var data = Whole(
            WriteArrays("a.npz", ("images", new NdArray(pixels, 2, 5, 6, 3)), ("labels", NdArray.Vector(["a", "b"]))));

        Assert.Equal(new ImageShape(3, 5, 6), data.Schema.Image);
        Assert.Equal((3, 18, 1), (data.Train.Bytes(0)[1], data.Train.Bytes(0)[6], data.Train.Bytes(0)[30]));
    }

    [Fact]
    public void A_lone_matrix_is_a_table_and_a_folder_of_npy_files_an_archive()
    {
        Npy.Write(Files["table.npy"], new NdArray(new[] { 0.5, 1.5, 0, 2.5, 3.5, 1 }, 2, 3));
        Npy.Write(Files["pair/X.npy"], X);
        Npy.Write(Files["pair/y.npy"], Y);

        Assert.Equal([0.5f, 1.5f, 2.5f, 3.5f], Values(Whole(Files["table.npy"]).Train));
        Assert.Equal(["1", "4", "1"], Names(Whole(Files["pair"])));
    }

    [Fact]
    public void A_NaN_in_an_array_is_refused_by_row_and_column()
    {
        var path = WriteArrays(
            "a.npz", ("X", new NdArray(new[] { 1, 2, 3, double.NaN, 5, 6 }, 3, 2)), ("y", NdArray.Vector([0, 1, 1])));

        Refused(() => Whole(path), "array 'X', row 2, column 2", "data.missing");
        Assert.Equal([1, 2, 3, 4, 5, 6], Values(Whole(path, new DataOptions { Missing = MissingValues.Fill }).Train));
    }

    [Fact]
    public void A_waveform_is_read_as_it_stands()
    {
        var table = NumericTable.Read(Files.Write("w.csv", "t;u\n0;1,5\n1;2,5\n"));

        Assert.Equal([0, 1.5, 1, 2.5], table.Array.ToDoubles());
        Assert.Equal(["t", "u"], table.Names);
        Refused(() => NumericTable.Read(Files.Write("w.csv", "0,1\n1,\n2,3\n")), "line 2, column 2");
    }
}
