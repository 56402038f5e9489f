namespace Phynn.Tests.Formats;

/// <summary>Small files written once by NumPy, SciPy, h5py, openpyxl and Pillow, and so by none of our code.</summary>
public sealed class ForeignFiles() : ScriptedFiles(Script, "numpy", "scipy", "h5py", "openpyxl", "PIL")
{
    private const string Script = """
        import os, sys
        import h5py, numpy as np, openpyxl, scipy.io, scipy.sparse
        from PIL import Image
        os.chdir(sys.argv[1])
        X, y = np.array([[1., 0], [3, 4], [0, 6]]), np.array([2, 1, 2])
        words, table = ["2", "1", "2"], np.column_stack([X + 0, y])

        for name, array, version in [("v2", table, (2, 0)), ("v3", table, (3, 0)), ("half", table.astype("f2"), None),
                                     ("big", table.astype(">i4"), None), ("fortran", np.asfortranarray(table), None)]:
            with open(name + ".npy", "wb") as file:
                np.lib.format.write_array(file, array, version)
        np.savez_compressed("packed.npz", X=X.astype(">f8"), y=np.array(words), notes=np.array([{}], dtype=object))
        np.savez("objects.npz", X=X, y=np.array(words, dtype=object))

        def mat(name, **variables):
            scipy.io.savemat(name + ".mat", variables, do_compression=name != "plain")
        mat("plain", X=X, labels=y)
        mat("packed", X=X.astype("f4"), labels=y.astype("u1")[:, None], impedance=1j)
        mat("columns", X=X.T, labels=y)
        mat("sparse", X=scipy.sparse.csc_matrix(X), labels=y)
        mat("cells", X=X, labels=np.array(words, dtype=object))
        mat("chars", X=X, labels=np.array(["2 ", "1 ", "2 "]))
        mat("struct", run={"data": X, "labels": y})

        # MATLAB stores a double array of small whole numbers as bytes: class 6, with data of type 2.
        scipy.io.savemat("narrow.mat", {"labels": y.astype("u1"), "X": X})
        with open("narrow.mat", "r+b") as file:
            file.seek(144)
            file.write(b"\x06")

        def v73(name, fill):
            with h5py.File(name + ".mat", "w", userblock_size=512) as file:
                fill(file)
            with open(name + ".mat", "r+b") as file:
                file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
        def put(group, name, array, kind="double"):
            dataset = group.create_dataset(name, data=np.atleast_2d(array).T)
            dataset.attrs["MATLAB_class"] = np.bytes_(kind)
            return dataset
        def sparse(file):
            matrix, group = scipy.sparse.csc_matrix(X), file.create_group("X")
            group.attrs["MATLAB_sparse"] = np.uint64(3)
            group["data"] = matrix.data
            group["ir"], group["jc"] = matrix.indices.astype("u8"), matrix.indptr.astype("u8")
            put(file, "labels", y)
        def cells(file):
            refs = [put(file, f"#refs#/{i}", np.array([ord(word)], "u2"), "char").ref for i, word in enumerate(words)]
            put(file, "labels", np.array(refs, dtype=h5py.ref_dtype), "cell")
            put(file, "X", X)
        v73("v73", lambda file: put(file, "table", table))
        v73("v73sparse", sparse)
        v73("v73cells", cells)

        with h5py.File("plain.h5", "w") as file:
            file["X"], file["y"] = X, y
        with h5py.File("big.h5", "w") as file:
            file["X"], file["y"] = X.astype(">f4"), y.astype(">i2")
        with h5py.File("groups.h5", "w", libver="latest") as file:
            for part in "train", "test":
                file.create_dataset(part + "/data", data=X, compression="gzip", shuffle=True, fletcher32=True)
                file.create_dataset(part + "/labels", data=words, dtype=h5py.string_dtype())
        with h5py.File("claims.h5", "w") as file:
            file.create_dataset("X", shape=(20000, 20000), dtype="f4", chunks=(100, 100))
            file["y"] = y
        with h5py.File("loop.h5", "w") as file:
            file["again"] = file

        book = openpyxl.Workbook()
        for row in [["Measured on Monday"], [], [None, "p", "q", "label"]] + [[None, *r] for r in table.tolist()]:
            book.active.append(row)
        second = book.create_sheet("Second")
        for row in [["p", "label"], [1.5, "a"], ["#DIV/0!", "b"], [2.5, "b"]]:
            second.append(row)
        data = book.active
        book.create_sheet("Notes", 0).append(["See the next sheet"])
        book.save("book.xlsx")
        data["XFD1048576"] = 1
        book.save("corner.xlsx")
        log = openpyxl.Workbook()
        for row in [["Model", "DL-4"], ["Operator", "Kim"], ["Record Length", 50], [], ["Time", "Drive", "Response"],
                    ["ms", "V", "mA"]] + [[k / 4, (37 * k % 23 - 11) / 4, k * k % 7 / 2] for k in range(40)]:
            log.active.append(row)
        log.save("recording.xlsx")

        def image(path, mode, size, colour):
            os.makedirs(os.path.dirname(path), exist_ok=True)
            Image.new(mode, size, colour).save(path, format=None if "." in os.path.basename(path) else "png")
        image("mixed/2/grey.png", "L", (6, 4), 10)
        image("mixed/2/larger.bmp", "RGB", (13, 9), (20, 30, 40))
        image("mixed/10/clear.png", "RGBA", (6, 4), (0, 0, 0, 0))
        image("mixed/10/no-ending", "RGB", (3, 2), (50, 60, 70))
        image("mixed/11/photo.JPG", "L", (6, 4), 128)
        image("mixed/11/palette.gif", "RGB", (6, 4), (255, 0, 0))
        image("mixed/.ipynb_checkpoints/a.png", "L", (6, 4), 0)
        for name in ".DS_Store", "2/.DS_Store", "2/notes.txt":
            open("mixed/" + name, "w").write("x")
        for part in "train", "test":
            for name, shade in ("cat", 1), ("dog", 2):
                image(f"split/{part}/{name}/a.png", "L", (4, 4) if part == "train" else (8, 8), shade)
        Image.fromarray(np.arange(24, dtype="u1").reshape(2, 4, 3)).save("ramp.png")
        """;
}
