using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Tests.Simulation;

internal sealed class RecordTests
{
    /// <summary>The layout is the promise, so these are the bytes themselves.</summary>
    [Test]
    public void ARecordIsItsFormatItsNameAndEachFieldsNameAndValue() =>
        Assert.That(
            Convert.ToHexString(Packet.Of("r", writer =>
            {
                writer.Put("a", 258);
                writer.Put("b", [Int128.One << 64]);
            })),
            Is.EqualTo("02" + "0172" + "0161" + "02010000" + "0162" + "01000000" + "0000000000000000" + "0100000000000000")
        );

    [Test]
    public void AnotherRecordOrFieldOrAShortOneIsRefused()
    {
        byte[] packet = Packet.Of("walk", writer => writer.Put("steps", 7L));
        Assert.That(packet.Open("walk").Long("steps"), Is.EqualTo(7));
        Assert.That(() => packet.Open("tally"), Throws.TypeOf<InvalidDataException>().With.Message.Contains("'walk' in place of 'tally'"));
        Assert.That(() => packet.Open("walk").Long("stays"), Throws.TypeOf<InvalidDataException>());
        Assert.That(() => packet[..^1].Open("walk").Long("steps"), Throws.TypeOf<InvalidDataException>());
        Assert.That(() => ((byte[])[Packet.Format + 1, .. packet[1..]]).Open("walk"), Throws.TypeOf<InvalidDataException>());
    }

    [Test]
    public void APacketOfFormat1StaysSoInsideANewOne()
    {
        // A struct with its second field first, in a packet within a packet.
        byte[] inner = Packet.OfFormat1([8, 0, 0, 0, 2, 0, 0, 0, 1, 0, 0, 0]).Open("outer").Nested("inner");
        var reader = Packet.Of("outer", writer => writer.Put("inner", inner)).Open("outer").Nested("inner").Open("inner");
        reader.InFormat1(size: 8, 4, 0);
        Assert.That((reader.Format, reader.Int("first"), reader.Int("second"), reader.IsAtEnd), Is.EqualTo((1, 1, 2, true)));
    }
}
