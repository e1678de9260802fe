"""The modules that protoc generates from the contract, under the names that it gives them."""
