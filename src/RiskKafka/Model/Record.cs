global using Record = Confluent.Kafka.ConsumeResult<byte[]?, byte[]?>;
